//! The ERP figures.

mod averages;
mod captions;
mod channels;
mod maps;
mod p3;
mod quartiles;
mod raster;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub(crate) use averages::{average_marks, averages};
pub(crate) use channels::{butterfly, layout};
pub(crate) use maps::{channel_at, group_maps, scalp};
pub(crate) use p3::p3;
pub(crate) use quartiles::quartiles;
pub(crate) use raster::raster;

use super::entry::{Entry, FigureOptions};
use super::{Figure, Ink};
use crate::error::Result;
use crate::progress::Progress;
use crate::study::Research;
use crate::study::erp::{Erp, ErpGroup, ErpOptions, Filtered};

/// How each figure is made from the chosen trials.
pub(crate) type Make = fn(&Erp, &ErpOptions, &Progress) -> Result<Figure>;

pub(super) const FIGURES: &[Entry] = &[
    Entry {
        name: "erp-raster",
        about: "Sorted single trials above their averages",
        make: |research, options, progress| anew(raster, research, options, progress),
    },
    Entry {
        name: "erp-averages",
        about: "Each group's average, and the difference waves",
        make: |research, options, progress| anew(averages, research, options, progress),
    },
    Entry {
        name: "erp-butterfly",
        about: "Every channel's average, and the global field power",
        make: |research, options, progress| anew(butterfly, research, options, progress),
    },
    Entry {
        name: "erp-layout",
        about: "The averages, laid out as on the scalp",
        make: |research, options, progress| anew(layout, research, options, progress),
    },
    Entry {
        name: "erp-scalp",
        about: "Scalp maps of the targets and of the difference wave",
        make: |research, options, progress| anew(scalp, research, options, progress),
    },
    Entry {
        name: "erp-maps",
        about: "A scalp map for each group",
        make: |research, options, progress| anew(group_maps, research, options, progress),
    },
    Entry {
        name: "erp-quartiles",
        about: "Averages by response-time quartile, with their peak latencies",
        make: |research, options, progress| anew(quartiles, research, options, progress),
    },
    Entry {
        name: "erp-p3",
        about: "P3 amplitude by group, with ANOVA and Tukey's test",
        make: |research, options, progress| anew(p3, research, options, progress),
    },
];

fn anew(make: Make, research: &Research, options: &FigureOptions, progress: &Progress) -> Result<Figure> {
    let options = &options.erp;
    options.channels_in(&research.session.eeg)?;
    let filtered = Filtered::of(&research.session, options.pass_band(), options.lock, progress)?;
    make(&Erp::of(Arc::new(research.clone()), Arc::new(filtered), options, progress)?, options, progress)
}

fn ink(group: &ErpGroup) -> Ink {
    group.role.map_or(Ink::Accent, Ink::from)
}
