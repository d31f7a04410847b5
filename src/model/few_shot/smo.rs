//! A two-class support vector machine, solved by sequential minimal optimisation with the second-order choice of
//! pairs of Fan, Chen and Lin (2005). The kernel must lie from 0 to 1, with 1 on its diagonal.

/// Of the optimality conditions, as in LIBSVM.
const TOLERANCE: f64 = 1e-3;
const LEAST_CURVATURE: f64 = 1e-12;
const MOST_STEPS: usize = 1_000_000;

/// `[sample][sample]`
pub(super) type Kernel = [Vec<f64>];

#[derive(Clone, Copy, Debug)]
struct Sample {
    /// The multiplier, with the sign of the class.
    weight: f64,
    low: f64,
    high: f64,
    /// The sign of the class, less the decision without its bias.
    residual: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Machine {
    samples: Vec<Sample>,
    pub(super) bias: f64,
    /// Some weight is strictly within its bounds, which fixes the bias.
    is_stable: bool,
}

impl Machine {
    pub(super) fn len(&self) -> usize {
        self.samples.len()
    }

    /// The support vectors' places and weights.
    pub(super) fn support(&self) -> impl Iterator<Item = (usize, f64)> {
        self.samples.iter().map(|sample| sample.weight).enumerate().filter(|&(_, weight)| weight != 0.0)
    }

    /// Takes in the samples that are new, and solves from the last solution. `signs` are 1 or -1.
    pub(super) fn grow(&mut self, kernel: &Kernel, signs: &[f64], c: f64) {
        for (row, &sign) in kernel.iter().zip(signs).skip(self.len()) {
            let residual = sign - self.support().map(|(at, weight)| weight * row[at]).sum::<f64>();
            self.samples.push(Sample { weight: 0.0, low: (sign * c).min(0.0), high: (sign * c).max(0.0), residual });
        }
        self.solve(kernel);
    }

    /// Whether the machine, trained without the sample at `at`, puts it on the side of `sign`. Its class must have
    /// another sample.
    pub(super) fn is_right_without(&self, kernel: &Kernel, at: usize, sign: f64) -> bool {
        let margin = |machine: &Self| 1.0 + sign * (machine.bias - machine.samples[at].residual);
        let weight = self.samples[at].weight;
        // Leaving a sample out lowers its margin, by at most twice its multiplier (Joachims 2000).
        if self.is_stable && (margin(self) < 0.0 || margin(self) > 2.0 * weight.abs()) {
            return margin(self) > 0.0;
        }
        let mut rest = self.clone();
        // The weights must still sum to zero, and the most alike samples make the best heirs.
        while rest.samples[at].weight != 0.0 {
            let limit = |heir: usize| if sign > 0.0 { rest.samples[heir].high } else { rest.samples[heir].low };
            let heirs = (0..rest.len()).filter(|&heir| heir != at && rest.samples[heir].weight != limit(heir));
            let Some(heir) = heirs.max_by(|&a, &b| kernel[at][a].total_cmp(&kernel[at][b])) else { break };
            let (rising, falling) = if sign > 0.0 { (heir, at) } else { (at, heir) };
            rest.shift(kernel, rising, falling, f64::INFINITY);
        }
        rest.samples[at] = Sample { weight: 0.0, low: 0.0, high: 0.0, ..rest.samples[at] };
        rest.solve(kernel);
        margin(&rest) > 0.0
    }

    /// Moves weight from one sample to another: `wanted`, or as much as their bounds allow.
    fn shift(&mut self, kernel: &Kernel, rising: usize, falling: usize, wanted: f64) {
        let (up, down) = (self.samples[rising], self.samples[falling]);
        let (room_up, room_down) = (up.high - up.weight, down.weight - down.low);
        let step = wanted.min(room_up).min(room_down);
        let fills = |room: f64| room - step < 1e-12;
        self.samples[rising].weight = if fills(room_up) { up.high } else { up.weight + step };
        self.samples[falling].weight = if fills(room_down) { down.low } else { down.weight - step };
        for ((sample, to_rising), to_falling) in self.samples.iter_mut().zip(&kernel[rising]).zip(&kernel[falling]) {
            sample.residual -= step * (to_rising - to_falling);
        }
    }

    fn solve(&mut self, kernel: &Kernel) {
        for _ in 0..MOST_STEPS {
            let (mut rising, mut highest, mut lowest) = (0, f64::NEG_INFINITY, f64::INFINITY);
            for (at, sample) in self.samples.iter().enumerate() {
                let if_rising = if sample.weight < sample.high { sample.residual } else { f64::NEG_INFINITY };
                let if_falling = if sample.weight > sample.low { sample.residual } else { f64::INFINITY };
                (rising, highest) = if if_rising > highest { (at, if_rising) } else { (rising, highest) };
                lowest = if if_falling < lowest { if_falling } else { lowest };
            }
            self.bias = highest.midpoint(lowest);
            if highest - lowest < TOLERANCE {
                break;
            }
            let (mut falling, mut best_gain, mut wanted) = (0, 0.0, 0.0);
            for (at, (sample, alike)) in self.samples.iter().zip(&kernel[rising]).enumerate() {
                let slope = if sample.weight > sample.low { highest - sample.residual } else { 0.0 };
                let step = slope / (2.0 - 2.0 * alike + LEAST_CURVATURE);
                if step * slope.abs() > best_gain {
                    (falling, best_gain, wanted) = (at, step * slope, step);
                }
            }
            self.shift(kernel, rising, falling, wanted);
        }
        let free = self.samples.iter().filter(|sample| sample.low < sample.weight && sample.weight < sample.high);
        let (count, total) = free.fold((0.0, 0.0), |(count, total), sample| (count + 1.0, total + sample.residual));
        self.is_stable = count > 0.0;
        if self.is_stable {
            self.bias = total / count;
        }
    }
}
