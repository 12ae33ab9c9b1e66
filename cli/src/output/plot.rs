//! SVG plots of two panels, in one look.

use std::ops::Range;

use anyhow::Result;
use plotters::{
    coord::{Shift, types::RangedCoordf64},
    prelude::*,
    style::text_anchor::{HPos, Pos, VPos},
};

use super::printable;

// They differ in lightness as well as in hue.
pub const BLUE: RGBColor = RGBColor(0, 102, 170);
pub const ORANGE: RGBColor = RGBColor(221, 102, 0);
pub const GREY: RGBColor = RGBColor(110, 110, 110);

const FONT: &str = "sans-serif";
const WIDTH: u32 = 860;
const PANEL_HEIGHT: u32 = 280;
const LEGEND_WIDTH: u32 = 150;

pub type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub type Point = (f64, f64);

/// Draws a picture, and gives its SVG.
pub fn two_panels(draw: impl FnOnce(&Area, &Area) -> Result<()>) -> Result<String> {
    let mut svg = String::new();
    {
        let root = SVGBackend::with_string(&mut svg, (WIDTH, 2 * PANEL_HEIGHT)).into_drawing_area();
        root.fill(&WHITE)?;
        let (upper, lower) = root.split_vertically(PANEL_HEIGHT);
        draw(&upper, &lower)?;
        root.present()?;
    }
    Ok(svg)
}

/// A pair of axes, with room for a legend on the right.
pub struct Panel<'a> {
    area: Area<'a>,
    chart: ChartContext<'a, SVGBackend<'a>, Cartesian2d<RangedCoordf64, RangedCoordf64>>,
    keys: Vec<(String, RGBColor)>,
}

impl<'a> Panel<'a> {
    /// Each axis has a title and a range.
    pub fn new(
        area: &Area<'a>,
        title: &str,
        x: (&str, Range<f64>),
        y: (&str, Range<f64>),
    ) -> Result<Self> {
        let mut chart = ChartBuilder::on(area)
            .caption(printable(title), (FONT, 18))
            .margin(8)
            .margin_right(LEGEND_WIDTH)
            .x_label_area_size(42)
            .y_label_area_size(60)
            .build_cartesian_2d(x.1, y.1)?;
        let tick = |value: &f64| format!("{}", (value * 1e6).round() / 1e6 + 0.0);
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(RGBColor(232, 232, 232))
            .y_labels(7)
            .x_label_formatter(&tick)
            .y_label_formatter(&tick)
            .label_style((FONT, 15))
            .x_desc(x.0)
            .y_desc(y.0)
            .draw()?;
        Ok(Self { area: area.clone(), chart, keys: Vec::new() })
    }

    fn key(&mut self, name: &str, colour: RGBColor) {
        if !name.is_empty() {
            self.keys.push((printable(name), colour));
        }
    }

    /// Values beyond the axes are drawn on their edge. An empty name stays out of the legend.
    pub fn line(&mut self, name: &str, colour: RGBColor, points: Vec<Point>) -> Result<()> {
        let y = self.chart.y_range();
        let points = points.into_iter().map(|point| (point.0, point.1.max(y.start).min(y.end)));
        self.chart.draw_series(LineSeries::new(points, colour))?;
        self.key(name, colour);
        Ok(())
    }

    /// Points, each with the interval of its y.
    pub fn intervals(&mut self, colour: RGBColor, points: &[(Point, Range<f64>)]) -> Result<()> {
        for &((x, y), Range { start, end }) in points {
            self.line("", colour, vec![(x, start), (x, end)])?;
            self.chart.draw_series([Circle::new((x, y), 3, colour.filled())])?;
        }
        Ok(())
    }

    /// Filled rectangles, given as their ranges of x and y. An outline keeps neighbours apart.
    pub fn boxes(
        &mut self,
        name: &str,
        colour: RGBColor,
        outlined: bool,
        boxes: impl Iterator<Item = (Range<f64>, Range<f64>)>,
    ) -> Result<()> {
        let view = self.chart.x_range();
        let boxes: Vec<_> =
            boxes.filter(|(x, _)| x.end > view.start && x.start < view.end).collect();
        for (x, y) in &boxes {
            let corners = [(x.start, y.start), (x.end, y.end)];
            self.chart.draw_series([Rectangle::new(corners, colour.filled())])?;
            if outlined {
                let is_wide = x.end - x.start > (view.end - view.start) / 150.0;
                self.chart
                    .draw_series([Rectangle::new(corners, if is_wide { WHITE } else { colour })])?;
            }
        }
        self.key(if boxes.is_empty() { "" } else { name }, colour);
        Ok(())
    }

    /// Text that is centred on a point.
    pub fn label(&mut self, text: &str, at: Point, colour: RGBColor) -> Result<()> {
        let style = (FONT, 15).into_font().color(&colour).pos(Pos::new(HPos::Center, VPos::Center));
        self.chart.draw_series([Text::new(printable(text), at, style)])?;
        Ok(())
    }

    /// Lists all that was drawn with a name.
    pub fn legend(self) -> Result<()> {
        let x = (WIDTH - LEGEND_WIDTH + 14) as i32;
        for (y, (name, colour)) in (44..).step_by(22).zip(self.keys) {
            self.area.draw(&Rectangle::new([(x, y), (x + 12, y + 12)], colour.filled()))?;
            self.area.draw(&Text::new(name, (x + 18, y + 2), (FONT, 15)))?;
        }
        Ok(())
    }
}
