//! Every figure that can be made by name, for the command line and the report.

use super::entry::Entry;

const SECTIONS: &[&[Entry]] = &[
    super::erp::FIGURES,
    super::scores::FIGURES,
    super::committee::FIGURES,
    super::confidence::FIGURES,
    super::behaviour::FIGURES,
];

pub(crate) fn entries() -> impl Iterator<Item = &'static Entry> {
    SECTIONS.iter().copied().flatten()
}
