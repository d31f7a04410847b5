//! HDF5 files of a layout that the user explains.

mod guess;
mod kind;
mod tree;

pub(crate) use guess::guess_hdf5_paths;
pub(super) use kind::hdf5_kind;
pub(crate) use tree::{Hdf5Node, Hdf5NodeKind, Hdf5Values, hdf5_tree};
