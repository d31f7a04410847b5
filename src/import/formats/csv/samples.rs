//! The values of a recording's table: in memory while they are few, and then in a scratch file.

use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use ndarray::Array2;
use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::import::SampleSource;
use crate::import::formats::binary::{Arrangement, BinarySamples, ByteOrder, DataFile, Number};
use crate::import::formats::text;
use crate::session::limits;
use crate::table::{Column, Table};

const MOST_VALUES_IN_MEMORY: usize = 1 << 22;
/// Rows that stop short cost the file nothing, but would cost memory here.
const MOST_VALUES_AT_ONCE: usize = 50_000_000;

pub(super) struct Store {
    columns: Vec<Column>,
    /// Sample after sample.
    held: Vec<f32>,
    scratch: Option<File>,
    pub(super) sample_count: usize,
}

fn no_room(error: std::io::Error) -> Error {
    Error::io(&std::env::temp_dir(), "unpack the recording", &error)
}

impl Store {
    pub(super) fn new(columns: Vec<Column>) -> Self {
        Self { columns, held: Vec::new(), scratch: None, sample_count: 0 }
    }

    pub(super) fn add(&mut self, table: &Table) -> Result<()> {
        let (width, count) = (self.columns.len(), table.rows().len());
        self.sample_count += count;
        limits::check("the table", width * count, "values", MOST_VALUES_AT_ONCE)?;
        limits::check("the table", width * self.sample_count, "values", limits::SAMPLE_VALUES)?;
        let channels: Vec<_> = self.columns.par_iter().map(|&column| values(table, column)).collect();
        let channels = channels.into_iter().collect::<Result<Vec<_>>>()?;
        for sample in 0..count {
            self.held.extend(channels.iter().map(|channel| channel[sample] as f32));
        }
        if self.scratch.is_none() && self.held.len() > MOST_VALUES_IN_MEMORY {
            self.scratch = Some(tempfile::tempfile().map_err(no_room)?);
        }
        if let Some(scratch) = &mut self.scratch {
            let bytes: Vec<_> = self.held.drain(..).map(f32::to_le_bytes).collect();
            scratch.write_all(bytes.as_flattened()).map_err(no_room)?;
        }
        Ok(())
    }

    /// `path` stands for the scratch file in messages.
    pub(super) fn into_source(self, path: &Path) -> Arc<dyn SampleSource> {
        let (width, count) = (self.columns.len(), self.sample_count);
        let Some(scratch) = self.scratch else {
            return Arc::new(
                Array2::from_shape_vec((count, width), self.held).expect("each row was added whole").reversed_axes(),
            );
        };
        Arc::new(BinarySamples {
            file: DataFile::standing_for(path, scratch, (4 * width * count) as u64),
            offset: 0,
            number: Number::F32,
            order: ByteOrder::Little,
            arrangement: Arrangement::Interleaved,
            gains: vec![1.0; width],
        })
    }
}

/// With NaN where a cell is missing.
pub(super) fn values(table: &Table, column: Column) -> Result<Vec<f64>> {
    let each_by = |parse: fn(&str) -> Option<f64>| -> Option<Vec<f64>> {
        let cells = table.rows().map(|row| row.cell(column));
        cells.map(|cell| parse(cell.text()).or_else(|| cell.is_missing().then_some(f64::NAN))).collect()
    };
    // As recorders write them, which is far quicker to read than whatever a spreadsheet may have made of them.
    if let Some(values) = each_by(|text| text.parse().ok()) {
        return Ok(values);
    }
    match table.numbers(column, "a number", |_| true) {
        Ok(numbers) => Ok(numbers.into_iter().map(|number| number.unwrap_or(f64::NAN)).collect()),
        // Recorders do not group thousands, so a comma that nothing explains is a decimal mark.
        Err(fault) => each_by(text::number).ok_or(fault),
    }
}
