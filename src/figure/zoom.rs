//! The part of each plot that is in view. A zoomed figure is a figure too, so it is drawn and saved like any other.

use super::{Body, Figure, Plot, Ticks};
use crate::signal::Lock;

/// Lines are drawn truly up to a hundred frames away, so this leaves a margin.
const MOST_MAGNIFICATION: f64 = 50.0;

/// Plots whose axes are the same zoom together.
#[derive(Clone, Debug, PartialEq)]
enum Link {
    Time(Lock),
    Across { label: String, whole: [f64; 2] },
    Upwards { label: String, whole: [f64; 2] },
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Zoom(Vec<(Link, [f64; 2])>);

impl Plot {
    /// A diagram has neither scales nor a shape to look into.
    pub(crate) fn can_zoom(&self) -> bool {
        !self.is_excerpt && (self.has_equal_scales || self.x.ticks != Ticks::Hidden || self.y.ticks != Ticks::Hidden)
    }

    /// Of x and of y, each with its whole range.
    fn links(&self) -> [(Link, [f64; 2]); 2] {
        let [x, y] = self.ranges();
        let across =
            self.x.timed_from.map_or_else(|| Link::Across { label: self.x.label.clone(), whole: x }, Link::Time);
        [(across, x), (Link::Upwards { label: self.y.label.clone(), whole: y }, y)]
    }
}

/// `range` moved or narrowed so that it lies within `whole`.
fn confined([low, high]: [f64; 2], whole: [f64; 2]) -> [f64; 2] {
    let width = (high - low).min(whole[1] - whole[0]);
    let low = low.min(whole[1] - width).max(whole[0]);
    [low, low + width]
}

impl Zoom {
    fn range(&self, link: &Link) -> Option<[f64; 2]> {
        self.0.iter().find(|(other, _)| other == link).map(|(_, range)| *range)
    }

    /// Magnifies each axis about the point `about`, and then moves the view by `shift`, in the plot's units.
    /// `plot` is the whole one.
    pub(crate) fn change(&mut self, plot: &Plot, about: [f64; 2], magnification: [f64; 2], shift: [f64; 2]) {
        for (along, (link, whole)) in plot.links().into_iter().enumerate() {
            let shown = confined(self.range(&link).unwrap_or(whole), whole);
            let (width, whole_width) = (shown[1] - shown[0], whole[1] - whole[0]);
            let times = magnification[along].min(MOST_MAGNIFICATION * width / whole_width);
            let range = confined(shown.map(|edge| about[along] + (edge - about[along]) / times + shift[along]), whole);
            self.0.retain(|(other, _)| *other != link);
            if range[1] - range[0] < 0.999 * whole_width {
                self.0.push((link, range));
            }
        }
    }

    pub(crate) fn reset(&mut self, figure: &Figure) {
        let plots = (0..figure.panels.len()).filter_map(|panel| figure.plot(panel));
        let links: Vec<_> = plots.flat_map(Plot::links).map(|(link, _)| link).collect();
        self.0.retain(|(link, _)| !links.contains(link));
    }

    /// `None` if all of every plot is in view.
    pub(crate) fn of(&self, figure: &Figure) -> Option<Figure> {
        let mut zoomed: Option<Figure> = None;
        for panel in (0..figure.panels.len()).filter(|_| !self.0.is_empty()) {
            let Some(plot) = figure.plot(panel).filter(|plot| plot.can_zoom()) else { continue };
            let [x, y] = plot.links().map(|(link, whole)| self.range(&link).map(|range| confined(range, whole)));
            if x.or(y).is_some()
                && let Body::Plot(plot) = &mut zoomed.get_or_insert_with(|| figure.clone()).panels[panel].body
            {
                (plot.x.range, plot.y.range) = (x.or(plot.x.range), y.or(plot.y.range));
            }
        }
        zoomed
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::figure::{Axis, Panel};

    fn figure(x: Axis) -> Figure {
        Figure::new("", "", vec![Panel::plot("", Plot::new(x, Axis::new("µV").range(-5.0, 5.0), []))])
    }

    #[test]
    fn the_point_under_the_pointer_stays_and_the_view_keeps_within_the_whole() {
        let (whole, mut zoom) = (figure(Axis::new("x").range(0.0, 100.0)), Zoom::default());
        let mut after = |magnification, shift| {
            zoom.change(whole.plot(0).unwrap(), [20.0, 0.0], [magnification, 1.0], [shift, 0.0]);
            zoom.of(&whole).map(|zoomed| zoomed.plot(0).unwrap().ranges())
        };
        assert_eq!(after(2.0, 0.0), Some([[10.0, 60.0], [-5.0, 5.0]]));
        assert_eq!(after(1.0, 500.0).unwrap()[0], [50.0, 100.0]);
        assert_eq!(after(0.1, 0.0), None);
        assert_eq!(after(1e9, 0.0).unwrap()[0], [19.6, 21.6]);
    }

    #[test]
    fn axes_timed_from_the_same_event_move_together_across_figures() {
        let timed = |lock, end| figure(Axis::time_from(lock).range(0.0, end));
        let (first, mut zoom) = (timed(Lock::Picture, 1000.0), Zoom::default());
        zoom.change(first.plot(0).unwrap(), [400.0, 0.0], [4.0, 1.0], [0.0; 2]);
        assert_eq!(zoom.of(&timed(Lock::Picture, 800.0)).unwrap().plot(0).unwrap().x.range, Some([300.0, 550.0]));
        assert_eq!(zoom.of(&timed(Lock::Button, 1000.0)), None);
        zoom.reset(&first);
        assert_eq!(zoom, Zoom::default());
    }
}
