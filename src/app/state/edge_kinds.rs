//! What the colours of lines on the model mean.

/// Whether the borders of the surfaces that would be exported are drawn.
#[derive(bevy::prelude::Resource, Default)]
pub struct ShowsTrims(pub bool);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum EdgeKind {
    Curve,
    Sharp,
    Rim,
    Unfinished,
    Fault,
    Section,
    Trim,
}

impl EdgeKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Curve => "Smooth edge or curve",
            Self::Sharp => "Sharp edge (G0)",
            Self::Rim => "Open edge of a part",
            Self::Unfinished => "Not filled yet",
            Self::Fault => "Fault",
            Self::Section => "Cut by the section",
            Self::Trim => "Exported border",
        }
    }

    /// In sRGB. Only a plain curve depends on the theme.
    pub fn color(self, is_light: bool) -> [u8; 3] {
        match self {
            Self::Curve if is_light => [26, 33, 51],
            Self::Curve => [219, 227, 240],
            Self::Sharp => [204, 107, 220],
            Self::Rim => [255, 135, 15],
            Self::Unfinished => [235, 220, 70],
            Self::Fault => [255, 50, 72],
            Self::Section => [40, 205, 255],
            Self::Trim => [30, 200, 120],
        }
    }
}
