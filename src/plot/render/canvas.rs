//! The pixels of a figure, the marks that can be made on them, and the PNG that they become.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;
use std::sync::Once;

use ndarray::Array2;
use plotters::backend::{BitMapBackend, DrawingBackend};
use plotters::style::text_anchor::{HPos, Pos, VPos};
use plotters::style::{
    FontDesc, FontStyle, FontTransform, IntoFont, RGBColor, TextStyle, register_font,
};

use super::Place;
use super::palette::{Colour, INK, WHITE, mixed};
use crate::formats::{FileError, Staged};

/// The keyword and the text that mark a PNG file as ours.
const SIGNATURE: (&str, &str) = ("Software", "vsd");

/// The height of ordinary text.
pub(super) const TEXT_HEIGHT: f64 = 64.0;

fn font(height: f64) -> FontDesc<'static> {
    const NAME: &str = "sans-serif";
    static REGISTERED: Once = Once::new();
    // The bundled font is valid, and text is only left out if it is not.
    REGISTERED.call_once(|| drop(register_font(NAME, FontStyle::Normal, dejavu::sans::regular())));
    (NAME, height).into_font()
}

/// An area of the canvas, in pixels from its top left.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rect {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Rect {
    pub(super) fn around([x, y]: Place, [width, height]: [f64; 2]) -> Self {
        Self { left: x - width / 2.0, top: y - height / 2.0, width, height }
    }

    pub(super) fn grown(&self, margin: f64) -> Self {
        Self::around(self.at([0.5, 0.5]), [self.width, self.height].map(|it| it + 2.0 * margin))
    }

    pub(super) fn nearest_to(&self, [x, y]: Place) -> Place {
        [x.min(self.left + self.width).max(self.left), y.min(self.top + self.height).max(self.top)]
    }

    pub(super) fn contains(&self, place: Place) -> bool {
        self.nearest_to(place) == place
    }

    pub(super) fn overlaps(&self, other: &Self) -> bool {
        other.contains(self.nearest_to(other.at([0.5, 0.5])))
    }

    /// The pixel at these fractions of the width and height, from the lower left corner.
    pub(super) fn at(&self, [across, up]: Place) -> Place {
        [self.left + across * self.width, self.top + (1.0 - up) * self.height]
    }

    pub(super) fn size(&self) -> [usize; 2] {
        [self.width as usize, self.height as usize]
    }
}

#[derive(Clone, Copy)]
pub(super) enum Align {
    Left,
    Centre,
    Right,
    /// Centred, and read from the bottom up.
    Vertical,
}

/// How the line between two regions is drawn.
#[derive(Clone, Copy)]
pub(super) struct Border {
    pub colour: Colour,
    pub opacity: f64,
    /// In pixels.
    pub half_width: usize,
}

pub(super) struct Canvas {
    size: [usize; 2],
    pixels: Vec<Colour>,
}

impl Canvas {
    pub(super) fn new(size: [f64; 2]) -> Self {
        let size = size.map(|length| (length as usize).next_multiple_of(2));
        Self { size, pixels: vec![WHITE; size[0] * size[1]] }
    }

    /// Blends a colour into a pixel, which is counted from the lower left corner of `frame`.
    pub(super) fn blend(&mut self, frame: &Rect, [i, j]: [usize; 2], colour: Colour, opacity: f64) {
        let (x, y) = (frame.left as usize + i, (frame.top + frame.height) as usize - 1 - j);
        let pixel = &mut self.pixels[y * self.size[0] + x];
        *pixel = if opacity == 1.0 { colour } else { mixed(*pixel, colour, opacity) };
    }

    pub(super) fn fill(&mut self, area: &Rect, colour: Colour, opacity: f64) {
        for pixel in ndarray::indices(area.size()) {
            self.blend(area, pixel.into(), colour, opacity);
        }
    }

    /// A line with round ends, so that those of a curve join smoothly.
    pub(super) fn line(&mut self, from: Place, to: Place, width: f64, colour: Colour) {
        let steps = (to[0] - from[0]).hypot(to[1] - from[1]).ceil().clamp(1.0, 1e4);
        for step in 0..=steps as usize {
            let centre =
                [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * step as f64 / steps);
            self.dot(centre, width / 2.0, colour);
        }
    }

    pub(super) fn dashed_line(&mut self, from: Place, to: Place, width: f64, colour: Colour) {
        // Dashes and gaps are equally long, and there is a dash at each end.
        let length = (to[0] - from[0]).hypot(to[1] - from[1]);
        let parts = 2 * (length / (5.0 * width)).round() as usize + 1;
        let at = |part: usize| {
            [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * part as f64 / parts as f64)
        };
        for part in (0..parts).step_by(2) {
            self.line(at(part), at(part + 1), width, colour);
        }
    }

    pub(super) fn dot(&mut self, centre: Place, radius: f64, colour: Colour) {
        let pixels = |axis: usize, half_width: f64| {
            let [first, end] =
                [-half_width, half_width].map(|side| (centre[axis] + side).round() as usize);
            first.min(self.size[axis])..end.min(self.size[axis])
        };
        for y in pixels(1, radius) {
            let half_width =
                (radius.powi(2) - (y as f64 + 0.5 - centre[1]).powi(2)).max(0.0).sqrt();
            self.pixels[y * self.size[0]..][pixels(0, half_width)].fill(colour);
        }
    }

    pub(super) fn outline(&mut self, frame: &Rect) {
        let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.0, 0.0]];
        for side in corners.windows(2) {
            self.line(frame.at(side[0]), frame.at(side[1]), 4.0, INK);
        }
    }

    /// Draws the borders between regions, and gives their pixels. `regions` says which one each
    /// pixel of `frame` is in.
    pub(super) fn borders<T: PartialEq>(
        &mut self,
        frame: &Rect,
        regions: &Array2<T>,
        border: Border,
    ) -> Vec<[usize; 2]> {
        let mut drawn = Vec::new();
        for axis in 0..2 {
            for (line, lane) in regions.lanes(ndarray::Axis(axis)).into_iter().enumerate() {
                let pairs = lane.iter().zip(lane.iter().skip(1));
                for (next, _) in (1_usize..).zip(pairs).filter(|(_, (one, other))| one != other) {
                    let end = lane.len().min(next + border.half_width);
                    let pixels = next.saturating_sub(border.half_width)..end;
                    drawn.extend(pixels.map(|at| if axis == 0 { [at, line] } else { [line, at] }));
                }
            }
        }
        drawn.sort_unstable();
        drawn.dedup();
        drawn.iter().for_each(|&pixel| self.blend(frame, pixel, border.colour, border.opacity));
        drawn
    }

    pub(super) fn text(&mut self, text: &str, [x, y]: Place, height: f64, align: Align) {
        let (horizontal, transform) = match align {
            Align::Left => (HPos::Left, FontTransform::None),
            Align::Centre => (HPos::Center, FontTransform::None),
            Align::Right => (HPos::Right, FontTransform::None),
            Align::Vertical => (HPos::Center, FontTransform::Rotate270),
        };
        let font = font(height).transform(transform);
        let [red, green, blue] = INK;
        let style: TextStyle = font.color(&RGBColor(red, green, blue));
        let style = style.pos(Pos::new(horizontal, VPos::Center));
        let size = (self.size[0] as u32, self.size[1] as u32);
        let mut backend = BitMapBackend::with_buffer(self.pixels.as_flattened_mut(), size);
        // Drawing into memory fails only if the font is missing.
        let _ = backend.draw_text(text, &style, (x as i32, y as i32));
    }

    pub(super) fn text_width(text: &str, height: f64) -> f64 {
        font(height).box_size(text).map_or(0.0, |(width, _)| f64::from(width))
    }

    /// Writes the canvas at half its size, averaging each two by two pixels.
    pub(super) fn save(&self, path: &Path) -> Result<(), FileError> {
        let mut bytes = Vec::with_capacity(self.pixels.len());
        for rows in self.pixels.chunks_exact(2 * self.size[0]) {
            let (upper, lower) = rows.split_at(self.size[0]);
            for (a, b) in upper.chunks_exact(2).zip(lower.chunks_exact(2)) {
                let sum =
                    |channel: usize| a.iter().chain(b).map(|p| u16::from(p[channel])).sum::<u16>();
                bytes.extend([0, 1, 2].map(|channel| ((sum(channel) + 2) / 4) as u8));
            }
        }
        Staged::write(path, |file| {
            let [width, height] = self.size.map(|length| length as u32 / 2);
            let mut encoder = png::Encoder::new(file, width, height);
            encoder.set_color(png::ColorType::Rgb);
            encoder.add_text_chunk(SIGNATURE.0.into(), SIGNATURE.1.into())?;
            let mut writer = encoder.write_header()?;
            writer.write_image_data(&bytes)?;
            Ok(writer.finish()?)
        })
    }
}

/// Whether a file is a PNG that [`Canvas::save`] wrote.
pub(crate) fn is_own_picture(path: &Path) -> bool {
    let open = |file| png::Decoder::new(BufReader::new(file)).read_info().ok();
    File::open(path).ok().and_then(open).is_some_and(|reader| {
        let texts = &reader.info().uncompressed_latin1_text;
        texts.iter().any(|chunk| (chunk.keyword.as_str(), chunk.text.as_str()) == SIGNATURE)
    })
}
