//! Electrode positions of the 10-10 and 10-5 systems (Oostenveld and Praamstra 2001), computed on a sphere.
//!
//! The nasion, the inion and the points before the ears lie on the equator, and Cz is the pole.

/// The rows from nasion to inion, 5% of that arc (9°) apart, each with its name over the temporal lobe.
const ROWS: [&[&str]; 21] = [
    &["N"],
    &["NFP"],
    &["FP"],
    &["AFP"],
    &["AF"],
    &["AFF"],
    &["F"],
    &["FFC", "FFT"],
    &["FC", "FT"],
    &["FCC", "FTT"],
    &["C", "T"],
    &["CCP", "TTP"],
    &["CP", "TP"],
    &["CPP", "TPP"],
    &["P"],
    &["PPO"],
    &["PO"],
    &["POO"],
    &["O"],
    &["OI"],
    &["I"],
];
const ROW_STEP_DEG: f64 = 9.0;
/// The height of the ring through Fpz, T7, Oz and T8, and the step between electrodes along it.
const RING_DEG: f64 = 18.0;
/// Electrodes 1, 3, 5 and 7 divide a row into this many steps from the midline to the ring.
const STEPS_TO_RING: f64 = 4.0;

/// Where a named electrode lies on the unit sphere: x right, y front, z up.
///
/// Takes any letter case, the old names T1 to T6, earlobes and mastoids, and spellings such as `EEG Fp1-Ref` or `RAW_TP9`.
pub(crate) fn standard_position(name: &str) -> Option<[f64; 3]> {
    let name = name.trim().to_ascii_uppercase();
    let name =
        name.strip_prefix("EEG").or(name.strip_prefix("RAW")).unwrap_or(&name).trim_matches([' ', '.', '_', '-']);
    let name = ["-REF", "-LE", "-AVG"].iter().find_map(|suffix| name.strip_suffix(suffix)).unwrap_or(name);
    match name {
        "T1" => on_grid("FT9"),
        "T2" => on_grid("FT10"),
        "T3" => on_grid("T7"),
        "T4" => on_grid("T8"),
        "T5" => on_grid("P7"),
        "T6" => on_grid("P8"),
        "O9" => on_grid("I1"),
        "O10" => on_grid("I2"),
        // The system does not define earlobes and mastoids; they lie a step below T9 and half a step below TP9.
        "A1" => Some(on_sphere(-90.0, -18.0)),
        "A2" => Some(on_sphere(90.0, -18.0)),
        "M1" => Some(on_sphere(-108.0, -9.0)),
        "M2" => Some(on_sphere(108.0, -9.0)),
        name => on_grid(name),
    }
}

/// The positions of a whole cap. One lettered by cable (A1, A2, A3 ... C1) has none: its C3 is not the 10-10 C3.
pub(crate) fn standard_positions(names: &[String]) -> Vec<Option<[f64; 3]>> {
    let lettered = names.iter().any(|name| name.eq_ignore_ascii_case("A3"));
    names.iter().map(|name| standard_position(name).filter(|_| !lettered)).collect()
}

fn on_grid(name: &str) -> Option<[f64; 3]> {
    let (letters, column) = name.split_at(name.find(|c: char| c == 'Z' || c.is_ascii_digit())?);
    let row = ROWS.iter().position(|names| names.contains(&letters))?;
    let row_deg = row as f64 * ROW_STEP_DEG;
    let midline = on_sphere(0.0, row_deg);
    if column == "Z" {
        return Some(midline);
    }
    let (number, back) = column.strip_suffix('H').map_or((column, 0.0), |number| (number, 0.5));
    let number = number.parse::<u8>().ok().filter(|number| (1..=10).contains(number))?;
    let side = if number % 2 == 1 { -1.0 } else { 1.0 };
    let steps = f64::from(number.div_ceil(2)) - back;

    let elevation_deg = row_deg.min(180.0 - row_deg);
    if elevation_deg <= RING_DEG {
        // The outermost rows run round the head, and hold one electrode on each side.
        let turn_deg = if row_deg < 90.0 { steps * RING_DEG } else { 180.0 - steps * RING_DEG };
        return (number <= 2).then(|| on_sphere(side * turn_deg, elevation_deg));
    }
    Some(if steps >= STEPS_TO_RING {
        on_sphere(side * row_deg, RING_DEG * (1.0 + STEPS_TO_RING - steps))
    } else {
        along_row(midline, on_sphere(row_deg, RING_DEG), side * steps / STEPS_TO_RING)
    })
}

/// `azimuth_deg` turns from the nose to the right.
fn on_sphere(azimuth_deg: f64, elevation_deg: f64) -> [f64; 3] {
    let (right, front) = azimuth_deg.to_radians().sin_cos();
    let (up, level) = elevation_deg.to_radians().sin_cos();
    [level * right, level * front, up]
}

/// A point on the circle through `midline`, `right_end` and its mirror image; `share` runs from -1 to 1.
fn along_row(midline: [f64; 3], right_end: [f64; 3], share: f64) -> [f64; 3] {
    let (forward, upward) = (midline[1] - right_end[1], midline[2] - right_end[2]);
    let height = forward.hypot(upward);
    let half_angle = 2.0 * (height / right_end[0]).atan();
    let radius = right_end[0] / half_angle.sin();
    let (sin, cos) = (share * half_angle).sin_cos();
    let fall = radius * (1.0 - cos) / height;
    [radius * sin, midline[1] - fall * forward, midline[2] - fall * upward]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_the_spherical_montage_of_mne() {
        let expected = [
            ("Cz", [0.0, 0.0, 1.0]),
            ("Fpz", [0.0, 0.9511, 0.309]),
            ("Iz", [0.0, -1.0, 0.0]),
            ("T7", [-0.9511, 0.0, 0.309]),
            ("F1", [-0.2394, 0.5858, 0.7743]),
            ("F3", [-0.4591, 0.58, 0.673]),
            ("P6", [0.6408, -0.5708, 0.5135]),
            ("FC3", [-0.5547, 0.3048, 0.7742]),
            ("AF3", [-0.313, 0.7985, 0.5142]),
            ("AF7", [-0.559, 0.7695, 0.309]),
            ("TP9", [-0.9511, -0.309, 0.0]),
            ("PO9", [-0.5878, -0.809, 0.0]),
            ("I1", [-0.309, -0.9511, 0.0]),
            ("FCC3h", [-0.4475, 0.1552, 0.8807]),
        ];
        for (name, expected) in expected {
            let found = standard_position(name).unwrap();
            assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 5e-4), "{name}: {found:?}");
        }
    }

    #[test]
    fn knows_other_spellings() {
        for (spelling, name) in [("fp1", "Fp1"), ("EEG FP1-REF", "Fp1"), ("Fc5.", "FC5"), ("T5", "P7"), (" t4", "T8")] {
            assert_eq!(standard_position(spelling).unwrap(), standard_position(name).unwrap());
        }
    }

    #[test]
    fn other_names_have_no_position() {
        for name in ["", "E1", "EOG", "C11", "C0", "Fp3", "Z", "7", "Czz", "Fp1-F7", "é1", "EEG"] {
            assert_eq!(standard_position(name), None, "{name}");
        }
        assert_eq!(standard_positions(&["A1", "A3", "C3"].map(String::from)), [None; 3]);
    }
}
