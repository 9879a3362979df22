//! One chart of lines and dots, drawn by plotters.

use std::error::Error;

use plotters::coord::Shift;
use plotters::prelude::*;

use super::axis::Axis;

/// plotters rounds to whole units, so a pixel is made this many of them.
pub const UNITS_PER_PIXEL: u32 = 8;
/// Okabe and Ito's, which colour-blind readers tell apart, without their yellow and black.
pub const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];
pub const WEIGHT_COLOUR: RGBColor = BLACK;
pub const GREY: RGBColor = RGBColor(170, 170, 170);
/// The share of an axis that is left free at each end.
pub const MARGIN: f64 = 0.03;
const LEGEND_WIDTH: u32 = 190;
const LEGEND_CHARACTERS: usize = 22;

pub type Points = Vec<(f64, f64)>;

pub struct Panel {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub lines: Vec<(Points, RGBColor)>,
    pub dots: Points,
    pub legend: Vec<(String, RGBColor)>,
}

fn pixels(count: u32) -> u32 {
    count * UNITS_PER_PIXEL
}

fn font(size: u32) -> TextStyle<'static> {
    ("sans-serif", pixels(size)).into()
}

impl Panel {
    pub fn new(title: String, x: Axis, y: Axis) -> Self {
        Self { title, x, y, lines: Vec::new(), dots: Vec::new(), legend: Vec::new() }
    }

    pub fn draw(&self, area: &DrawingArea<SVGBackend, Shift>) -> Result<(), Box<dyn Error>> {
        let (area, side) = area.split_horizontally(area.dim_in_pixel().0 - pixels(LEGEND_WIDTH));
        let mut chart = ChartBuilder::on(&area)
            .caption(&self.title, font(19))
            .margin(pixels(10))
            .x_label_area_size(pixels(42))
            .y_label_area_size(pixels(70))
            .build_cartesian_2d(self.x.range.clone(), self.y.range.clone())?;
        let label = |value: &f64| format!("{}", (value * 1e6).round() / 1e6 + 0.0);
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(RGBColor(232, 232, 232).stroke_width(pixels(1)))
            .axis_style(BLACK.stroke_width(pixels(1)))
            .set_all_tick_mark_size(pixels(4))
            .y_labels(7)
            .x_label_formatter(&label)
            .y_label_formatter(&label)
            .label_style(font(15))
            .x_desc(&self.x.title)
            .y_desc(&self.y.title)
            .draw()?;

        let place = |&(x, y): &(f64, f64)| (self.x.place(x), self.y.place(y));
        let stroke = |colour: &RGBColor| colour.stroke_width(pixels(3) / 2);
        chart.draw_series(
            self.lines
                .iter()
                .map(|(line, colour)| PathElement::new(line.iter().map(place).collect::<Points>(), stroke(colour))),
        )?;
        let radius = pixels(if self.dots.len() > 60 { 2 } else { 4 });
        chart.draw_series(self.dots.iter().map(|dot| Circle::new(place(dot), radius, COLOURS[0].filled())))?;

        for (row, (name, colour)) in (0..).zip(&self.legend) {
            let at = |x: u32, y: u32| (pixels(x) as i32, pixels(44 + 20 * row + y) as i32);
            let mut shown: String = name.chars().take(LEGEND_CHARACTERS).collect();
            shown.extend((shown.len() < name.len()).then_some('…'));
            side.draw(&PathElement::new([at(0, 6), at(18, 6)], stroke(colour)))?;
            side.draw_text(&shown, &font(15), at(24, 0))?;
        }
        Ok(())
    }
}
