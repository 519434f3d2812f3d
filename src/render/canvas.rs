//! Pixels, with text, and their way into a PNG file.

use std::io::Write;

use ab_glyph::{Font, FontRef, ScaleFont};

use super::Color;
use crate::error::{Error, Result};

pub struct Canvas {
    pub width: usize,
    pub height: usize,
    pub pixels: Vec<[u8; 3]>,
}

pub fn to_bytes(color: Color) -> [u8; 3] {
    color.map(|channel| (channel.clamp(0.0, 1.0) * 255.0).round() as u8).into()
}

impl Canvas {
    pub fn new(width: usize, height: usize, background: Color) -> Self {
        Self { width, height, pixels: vec![to_bytes(background); width * height] }
    }

    pub fn blend(&mut self, x: usize, y: usize, color: Color, opacity: f64) {
        if x < self.width && y < self.height {
            let pixel = &mut self.pixels[y * self.width + x];
            *pixel = to_bytes((Color::from(pixel.map(f64::from)) / 255.0).lerp(&color, opacity));
        }
    }

    /// Draws a line of text whose middle is at height `y`; `anchor` is 0 to start it at `x`, and 1 to end it there.
    pub fn text(&mut self, text: &str, [x, y]: [f64; 2], anchor: f64, size: f64, color: Color) {
        let Ok(font) = FontRef::try_from_slice(epaint_default_fonts::UBUNTU_LIGHT) else { return };
        let font = font.as_scaled(size as f32);
        let width: f32 = text.chars().map(|character| font.h_advance(font.glyph_id(character))).sum();
        let mut pen = ab_glyph::point(x as f32 - anchor as f32 * width, (y + 0.3 * size) as f32);
        for character in text.chars() {
            let glyph = font.glyph_id(character).with_scale_and_position(font.scale(), pen);
            pen.x += font.h_advance(glyph.id);
            if let Some(outline) = font.outline_glyph(glyph) {
                let corner = outline.px_bounds().min;
                outline.draw(|x, y, cover| {
                    self.blend(
                        corner.x as usize + x as usize,
                        corner.y as usize + y as usize,
                        color,
                        f64::from(cover).clamp(0.0, 1.0).powf(0.7),
                    )
                });
            }
        }
    }

    pub fn write_png(&self, out: &mut dyn Write) -> Result<()> {
        let mut encoder = png::Encoder::new(out, self.width as u32, self.height as u32);
        encoder.set_color(png::ColorType::Rgb);
        let mut writer = encoder.write_header().map_err(Error::new)?;
        writer.write_image_data(self.pixels.as_flattened()).and_then(|()| writer.finish()).map_err(Error::new)
    }
}
