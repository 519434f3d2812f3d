//! The outlines of an SVG drawing, in the plane z = 0 with the page's lower left corner at the origin.
//!
//! Shapes keep their exact form, so a circle stays one. Strokes and fills are not looked at.

mod shapes;

use std::collections::{HashMap, HashSet};
use std::str::FromStr;

use nalgebra::{Matrix3, Vector3};
use roxmltree::{Document, Node, ParsingOptions};
use svgtypes::{Align, AspectRatio, Length, LengthUnit, Transform, ViewBox};

use super::Import;
use super::text::excerpt;
use crate::error::{Error, Result, ensure};
use crate::limits::{MAX_CURVES, MAX_NESTING};
use crate::math::Vec2;

const PIXELS_PER_INCH: f64 = 96.0;
const MILLIMETRES_PER_PIXEL: f64 = 25.4 / PIXELS_PER_INCH;
/// The size of the default font, in pixels.
const EM: f64 = 16.0;
const XLINK: &str = "http://www.w3.org/1999/xlink";

/// An element, with the size of the viewport that its percentages are of.
#[derive(Clone, Copy)]
struct Element<'d> {
    node: Node<'d, 'd>,
    viewport: Vec2,
}

impl Element<'_> {
    fn parsed<T: FromStr>(&self, name: &str) -> Result<Option<T>> {
        let parse = |text: &str| {
            text.trim()
                .parse()
                .map_err(|_| Error::new(format!("its {name} is {}, which cannot be read", excerpt(text))))
        };
        self.node.attribute(name).filter(|text| !["", "auto", "none"].contains(&text.trim())).map(parse).transpose()
    }

    /// In pixels. A percentage is of the viewport along this axis, or with none of its mean size.
    fn length(&self, name: &str, axis: Option<usize>) -> Result<Option<f64>> {
        let whole = axis.map_or(self.viewport.norm() / 2f64.sqrt(), |axis| self.viewport[axis]);
        let pixels = |unit: LengthUnit| match unit {
            LengthUnit::None | LengthUnit::Px => 1.0,
            LengthUnit::In => PIXELS_PER_INCH,
            LengthUnit::Cm => 10.0 / MILLIMETRES_PER_PIXEL,
            LengthUnit::Mm => 1.0 / MILLIMETRES_PER_PIXEL,
            LengthUnit::Pt => PIXELS_PER_INCH / 72.0,
            LengthUnit::Pc => PIXELS_PER_INCH / 6.0,
            LengthUnit::Em => EM,
            LengthUnit::Ex => EM / 2.0,
            LengthUnit::Percent => whole / 100.0,
        };
        Ok(self.parsed(name)?.map(|Length { number, unit }| number * pixels(unit)))
    }

    /// A coordinate that is not given is the default's.
    fn pair_or(&self, [x, y]: [&str; 2], default: Vec2) -> Result<Vec2> {
        Ok(Vec2::new(self.length(x, Some(0))?.unwrap_or(default.x), self.length(y, Some(1))?.unwrap_or(default.y)))
    }

    fn pair(&self, names: [&str; 2]) -> Result<Vec2> {
        self.pair_or(names, Vec2::zeros())
    }

    /// The map from its view box into a viewport of this size, and the size of that box.
    fn view(&self, size: Vec2) -> Result<(Matrix3<f64>, Vec2)> {
        let Some(ViewBox { x, y, w, h }) = self.parsed("viewBox")? else { return Ok((Matrix3::identity(), size)) };
        let (own, is_stretched) = (Vec2::new(w, h), self.node.attribute("preserveAspectRatio") == Some("none"));
        let AspectRatio { align, slice, .. } = self.parsed("preserveAspectRatio")?.unwrap_or_default();
        let fits = size.component_div(&own);
        let scale = if is_stretched { fits } else { Vec2::repeat(if slice { fits.max() } else { fits.min() }) };
        let rows = [
            [Align::XMinYMin, Align::XMidYMin, Align::XMaxYMin],
            [Align::XMinYMid, Align::XMidYMid, Align::XMaxYMid],
            [Align::XMinYMax, Align::XMidYMax, Align::XMaxYMax],
        ];
        let place = rows.as_flattened().iter().position(|&known| known == align).unwrap_or(0);
        let slack =
            (size - own.component_mul(&scale)).component_mul(&Vec2::new((place % 3) as f64, (place / 3) as f64));
        let shift = slack / 2.0 - Vec2::new(x, y).component_mul(&scale);
        Ok((Matrix3::new_nonuniform_scaling(&scale).append_translation(&shift), own))
    }
}

/// Whether the declarations of a style hide what they are about.
fn hides(style: &str) -> bool {
    let declarations = style.split(';').filter_map(|declaration| declaration.split_once(':'));
    declarations
        .map(|(name, value)| (name.trim(), value.trim()))
        .any(|own| matches!(own, ("display", "none") | ("visibility", "hidden")))
}

/// The selectors of the style sheets' rules that hide, such as `.guide`.
fn hiding_selectors<'d>(document: &'d Document) -> HashSet<&'d str> {
    let sheets = document.descendants().filter(|node| node.has_tag_name("style")).flat_map(|node| node.children());
    let rules = sheets
        .filter_map(|node| node.text())
        .flat_map(|sheet| sheet.split('}'))
        .filter_map(|rule| rule.split_once('{'));
    rules.filter(|(_, style)| hides(style)).flat_map(|(selectors, _)| selectors.split(',')).map(str::trim).collect()
}

pub fn read(text: &str) -> Result<Import> {
    // Nothing may stand before the declaration, though editors leave blank lines there.
    let (start, options) = (text.trim_start(), ParsingOptions { allow_dtd: true, ..ParsingOptions::default() });
    ensure_shallow(start)?;
    let document = Document::parse_with_options(start, options)
        .map_err(|error| Error::new(format!("this is no sound XML: {error}")).at_line(error.pos().row as usize))?;
    let root = document.root_element();
    ensure!(
        root.has_tag_name("svg"),
        "this is not an SVG file: its first element is {}",
        excerpt(root.tag_name().name())
    );
    let mut reader = Reader {
        by_id: document.descendants().filter_map(|node| Some((node.attribute("id")?, node))).collect(),
        hiding: hiding_selectors(&document),
        line_ends: text.match_indices('\n').map(|(at, _)| at as isize - (text.len() - start.len()) as isize).collect(),
        import: Import::default(),
        visited: 0,
    };
    let page = Element { node: root, viewport: Vec2::zeros() };
    let size = page_size(page).map_err(|error| error.about("<svg>").at_line(reader.line_of(root)))?;
    let (view, viewport) = page.view(size)?;
    let upright = Matrix3::new_nonuniform_scaling(&Vec2::new(1.0, -1.0)).append_translation(&Vec2::new(0.0, size.y));
    reader.children(Element { viewport, ..page }, upright.append_scaling(MILLIMETRES_PER_PIXEL) * view, 0)?;
    Ok(reader.import)
}

/// The XML parser goes down the stack with every element that is open, so their depth is counted before it runs.
fn ensure_shallow(text: &str) -> Result<()> {
    let mut depth = 0usize;
    for tag in text.split('<').skip(1).filter(|tag| !tag.starts_with(['!', '?'])) {
        let is_empty = tag.rsplit_once('>').is_some_and(|(within, _)| within.ends_with('/'));
        depth = if tag.starts_with('/') { depth.saturating_sub(1) } else { depth + usize::from(!is_empty) };
        ensure!(depth <= MAX_NESTING, "elements nest deeper than the limit of {MAX_NESTING}");
    }
    Ok(())
}

/// In pixels. A side that is not given follows from the view box.
fn page_size(page: Element) -> Result<Vec2> {
    let own = page.parsed("viewBox")?.map_or(Vec2::zeros(), |ViewBox { w, h, .. }| Vec2::new(w, h));
    let page = Element { viewport: own, ..page };
    Ok(match [page.length("width", Some(0))?, page.length("height", Some(1))?] {
        [Some(width), None] if own.x > 0.0 => own * (width / own.x),
        [None, Some(height)] if own.y > 0.0 => own * (height / own.y),
        [width, height] => Vec2::new(width.unwrap_or(own.x), height.unwrap_or(own.y)),
    })
}

struct Reader<'d> {
    by_id: HashMap<&'d str, Node<'d, 'd>>,
    hiding: HashSet<&'d str>,
    /// Where they are in the text that was parsed.
    line_ends: Vec<isize>,
    import: Import,
    visited: usize,
}

impl<'d> Reader<'d> {
    fn line_of(&self, node: Node) -> usize {
        1 + self.line_ends.partition_point(|&end| end < node.range().start as isize)
    }

    fn is_hidden(&self, node: Node) -> bool {
        let classes = node.attribute("class").unwrap_or("").split_whitespace().map(|class| format!(".{class}"));
        let mut selectors = classes.chain(node.attribute("id").map(|id| format!("#{id}")));
        node.attribute("display") == Some("none")
            || node.attribute("visibility") == Some("hidden")
            || node.attribute("style").is_some_and(hides)
            || selectors.any(|selector| self.hiding.contains(&*selector))
    }

    fn children(&mut self, parent: Element<'d>, map: Matrix3<f64>, depth: usize) -> Result<()> {
        let mut children = parent.node.children().filter(Node::is_element);
        children.try_for_each(|node| self.visit(Element { node, ..parent }, map, depth + 1))
    }

    fn visit(&mut self, element: Element<'d>, outer: Matrix3<f64>, depth: usize) -> Result<()> {
        let line = self.line_of(element.node);
        let result = self.read(element, outer, depth).map_err(|error| match error.line() {
            Some(_) => error,
            None => error.about(format!("<{}>", element.node.tag_name().name())).at_line(line),
        });
        self.import.tolerate(result)
    }

    fn read(&mut self, element: Element<'d>, outer: Matrix3<f64>, depth: usize) -> Result<()> {
        self.visited += 1;
        ensure!(depth < MAX_NESTING, "it contains itself, in a circle");
        ensure!(self.visited <= MAX_CURVES, "the drawing unfolds to more than {MAX_CURVES} elements");
        let node = element.node;
        if self.is_hidden(node) {
            self.import.skip("hidden");
            return Ok(());
        }
        let Transform { a, b, c, d, e, f } = element.parsed("transform")?.unwrap_or_default();
        let map = outer * Matrix3::new(a, c, e, b, d, f, 0.0, 0.0, 1.0);
        if node.attribute("clip-path").or(node.attribute("mask")).is_some_and(|own| own != "none") {
            self.import.skip("clipping paths and masks");
        }
        match node.tag_name().name() {
            "g" | "a" | "switch" => self.children(element, map, depth),
            "svg" => self.viewed(element, element, map.prepend_translation(&element.pair(["x", "y"])?), depth),
            "use" => {
                let link = node.attribute((XLINK, "href")).or(node.attribute("href")).unwrap_or("");
                let target = link.strip_prefix('#').and_then(|id| self.by_id.get(id));
                let node = *target.ok_or_else(|| Error::new(format!("{} is not in the file", excerpt(link))))?;
                let (used, map) = (Element { node, ..element }, map.prepend_translation(&element.pair(["x", "y"])?));
                if node.has_tag_name("symbol") {
                    self.viewed(used, element, map, depth)
                } else {
                    self.visit(used, map, depth + 1)
                }
            }
            "text" | "image" | "foreignObject" => {
                self.import.skip(&format!("<{}>", node.tag_name().name()));
                Ok(())
            }
            _ => {
                let place = |point: Vector3<f64>| (map * point.xy().push(1.0)).xy().push(0.0);
                let line = self.line_of(node);
                shapes::curves(element)?.into_iter().try_for_each(|curve| self.import.add(curve.mapped(place), line))
            }
        }
    }

    /// The children of an element that has a view box, in the viewport that `frame` gives it.
    fn viewed(&mut self, element: Element<'d>, frame: Element, map: Matrix3<f64>, depth: usize) -> Result<()> {
        let size = frame.pair_or(["width", "height"], element.pair_or(["width", "height"], element.viewport)?)?;
        let (view, viewport) = element.view(size)?;
        self.children(Element { viewport, ..element }, map * view, depth)
    }
}
