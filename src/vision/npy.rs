//! Vectors as a NumPy file, in version 1.0 of its format.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::Vectors;
use super::vectors::to_bytes;
use crate::error::{Error, Result};
use crate::files::{self, Overwrite};
use crate::trial::PictureId;

const MAGIC_AND_VERSION: &[u8] = b"\x93NUMPY\x01\x00";
/// Room for any shape. With the ten bytes before it, it makes the multiple of 64 that the format asks for.
const HEADER_BYTES: u16 = 118;

impl Vectors {
    /// `[picture, dimension]` in 32-bit floats. A picture without a vector has a row of NaN.
    pub(crate) fn write_npy(&self, path: &Path, overwrite: Overwrite) -> Result<()> {
        files::write_with(path, overwrite, |draft| {
            File::create(draft)
                .and_then(|file| self.fill(file))
                .map_err(|error| Error::io(path, "write the file", &error))
        })
    }

    fn fill(&self, file: File) -> io::Result<()> {
        let mut file = BufWriter::with_capacity(1 << 20, file);
        let shape = (self.count(), self.dimensions());
        let header = format!("{{'descr': '<f4', 'fortran_order': False, 'shape': {shape:?}, }}");
        file.write_all(MAGIC_AND_VERSION)?;
        file.write_all(&HEADER_BYTES.to_le_bytes())?;
        writeln!(file, "{header:0$}", usize::from(HEADER_BYTES) - 1)?;
        let absent = vec![f32::NAN; self.dimensions()];
        for picture in (0..self.count()).map(PictureId) {
            file.write_all(&to_bytes(self.of_picture(picture).unwrap_or(&absent)))?;
        }
        file.flush()
    }
}
