//! Points, and local frames in which things are drawn facing along x. Lengths are pixels, about 0.4 m each.

use std::f32::consts::TAU;
use std::ops::{Add, Mul, Sub};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Point {
    pub(super) x: f32,
    pub(super) y: f32,
}

pub(super) const fn point(x: f32, y: f32) -> Point {
    Point { x, y }
}

impl Point {
    /// The unit vector at `angle` radians.
    pub(super) fn towards(angle: f32) -> Self {
        point(angle.cos(), angle.sin())
    }

    pub(super) fn dot(self, other: Self) -> f32 {
        self.x * other.x + self.y * other.y
    }

    pub(super) fn length(self) -> f32 {
        self.dot(self).sqrt()
    }

    pub(super) fn unit(self) -> Self {
        self * (1.0 / self.length().max(1e-6))
    }

    /// A quarter turn, from x towards y.
    pub(super) fn across(self) -> Self {
        point(-self.y, self.x)
    }
}

impl Add for Point {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        point(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        point(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f32> for Point {
    type Output = Self;
    fn mul(self, factor: f32) -> Self {
        point(self.x * factor, self.y * factor)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    pub(super) origin: Point,
    /// One step along the frame's x, in the picture.
    pub(super) ahead: Point,
}

impl Frame {
    pub(super) fn new(origin: Point, heading: f32) -> Self {
        Self { origin, ahead: Point::towards(heading) }
    }

    pub(super) fn at(self, x: f32, y: f32) -> Point {
        self.origin + self.ahead * x + self.ahead.across() * y
    }

    /// The inverse of [`Self::at`], for a frame that is not scaled.
    pub(super) fn local(self, at: Point) -> Point {
        point((at - self.origin).dot(self.ahead), (at - self.origin).dot(self.ahead.across()))
    }

    pub(super) fn moved(self, x: f32, y: f32) -> Self {
        Self { origin: self.at(x, y), ..self }
    }

    pub(super) fn turned(self, angle: f32) -> Self {
        Self { ahead: self.ahead * angle.cos() + self.ahead.across() * angle.sin(), ..self }
    }

    pub(super) fn scaled(self, factor: f32) -> Self {
        Self { ahead: self.ahead * factor, ..self }
    }

    pub(super) fn shape(self, corners: &[(f32, f32)]) -> Vec<Point> {
        corners.iter().map(|&(x, y)| self.at(x, y)).collect()
    }

    /// `half` and its mirror image in the x axis, as one outline.
    pub(super) fn symmetric(self, half: &[(f32, f32)]) -> Vec<Point> {
        half.iter().map(|&(x, y)| self.at(x, y)).chain(half.iter().rev().map(|&(x, y)| self.at(x, -y))).collect()
    }

    /// A rectangle around the origin.
    pub(super) fn rect(self, length: f32, width: f32) -> Vec<Point> {
        self.symmetric(&[(length / 2.0, width / 2.0), (-length / 2.0, width / 2.0)])
    }
}

pub(super) fn circle(centre: Point, radius: f32) -> Vec<Point> {
    let corners = 10 + radius as usize;
    (0..corners).map(|corner| centre + Point::towards(TAU * corner as f32 / corners as f32) * radius).collect()
}

pub(super) fn edges(outline: &[Point]) -> impl Iterator<Item = (Point, Point)> + '_ {
    outline.iter().copied().zip(outline.iter().copied().cycle().skip(1))
}

pub(super) fn centre(outline: &[Point]) -> Point {
    outline.iter().fold(point(0.0, 0.0), |sum, &corner| sum + corner) * (1.0 / outline.len() as f32)
}

/// The part of a convex outline on the side of `through` to which `normal` points.
pub(super) fn clipped(outline: &[Point], through: Point, normal: Point) -> Vec<Point> {
    let mut kept = Vec::new();
    for (from, to) in edges(outline) {
        let (start, end) = ((from - through).dot(normal), (to - through).dot(normal));
        if start >= 0.0 {
            kept.push(from);
        }
        if start * end < 0.0 {
            kept.push(from + (to - from) * (start / (start - end)));
        }
    }
    kept
}

/// `from`, `from + step` and so on, below `to`.
pub(super) fn steps(from: f32, to: f32, step: f32) -> impl Iterator<Item = f32> + Clone {
    (0..((to - from) / step).ceil() as usize).map(move |nth| from + step * nth as f32)
}

/// A line that winds along its frame's x axis: a road, a river or a shore.
#[derive(Clone, Copy, Debug)]
pub(super) struct Course {
    pub(super) frame: Frame,
    pub(super) swing: f32,
    pub(super) phase: f32,
}

impl Course {
    /// Far enough to leave the picture at both ends.
    pub(super) const REACH: f32 = 620.0;

    pub(super) fn straight(frame: Frame) -> Self {
        Self { frame, swing: 0.0, phase: 0.0 }
    }

    pub(super) fn offset(self, x: f32) -> f32 {
        self.swing * ((x / 150.0 + self.phase).sin() + 0.3 * (x / 71.0 + 3.0 * self.phase).sin())
    }

    /// The frame that looks along the course at `x`.
    pub(super) fn along(self, x: f32) -> Frame {
        let [origin, next] = [x, x + 1.0].map(|x| self.frame.at(x, self.offset(x)));
        Frame { origin, ahead: (next - origin).unit() }
    }

    /// The line that runs `aside` from it.
    pub(super) fn line(self, aside: f32) -> Vec<Point> {
        steps(-Self::REACH, Self::REACH, 14.0).map(|x| self.along(x).at(0.0, aside)).collect()
    }
}
