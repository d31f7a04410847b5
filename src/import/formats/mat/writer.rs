//! Writes small MATLAB files for tests.

use std::io::Write;
use std::path::Path;

use flate2::Compression;
use flate2::write::ZlibEncoder;
use hdf5::{Dataset, Group, ObjectReference1};
use ndarray::ArrayD;

use crate::import::formats::binary::ByteOrder;
use crate::import::formats::probe::{put, set, set_text};

#[derive(Clone, Debug)]
pub(in crate::import::formats) enum Array {
    Empty,
    Number(f64),
    Text(&'static str),
    /// Its dimensions, and its values with the first dimension running fastest.
    Singles(Vec<usize>, Vec<f32>),
    Cell(Box<Array>),
    /// The names of the fields, and the values of each member.
    Struct(Vec<&'static str>, Vec<Vec<Array>>),
}

#[derive(Clone, Copy, Debug)]
pub(in crate::import::formats) enum Version {
    Plain(ByteOrder),
    Compressed,
    Hdf5,
}

pub(in crate::import::formats) fn write(path: &Path, version: Version, variables: &[(&str, Array)]) {
    let order = match version {
        Version::Hdf5 => return write_hdf5(path, variables),
        Version::Plain(order) => order,
        Version::Compressed => ByteOrder::Little,
    };
    let encoder = Encoder(order);
    let mut bytes = format!("{:124}", "MATLAB 5.0 MAT-file").into_bytes();
    bytes.extend(if order == ByteOrder::Little { b"\0\x01IM" } else { b"\x01\0MI" });
    for (name, array) in variables {
        let matrix = encoder.matrix(name, array);
        bytes.extend(if matches!(version, Version::Compressed) { compressed(&matrix) } else { matrix });
    }
    std::fs::write(path, bytes).unwrap();
}

fn compressed(element: &[u8]) -> Vec<u8> {
    let mut packer = ZlibEncoder::new(Vec::new(), Compression::default());
    packer.write_all(element).unwrap();
    let packed = packer.finish().unwrap();
    [&15_u32.to_le_bytes()[..], &(packed.len() as u32).to_le_bytes(), &packed].concat()
}

struct Encoder(ByteOrder);

impl Encoder {
    fn ordered<const N: usize>(&self, numbers: impl IntoIterator<Item = [u8; N]>) -> Vec<u8> {
        let turn = |mut little: [u8; N]| {
            if self.0 == ByteOrder::Big {
                little.reverse();
            }
            little
        };
        numbers.into_iter().flat_map(turn).collect()
    }

    fn words(&self, words: &[usize]) -> Vec<u8> {
        self.ordered(words.iter().map(|&word| (word as u32).to_le_bytes()))
    }

    fn element(&self, data_type: usize, data: &[u8]) -> Vec<u8> {
        let is_small = (1..=4).contains(&data.len());
        let mut bytes =
            if is_small { self.words(&[data.len() << 16 | data_type]) } else { self.words(&[data_type, data.len()]) };
        bytes.extend(data);
        bytes.resize(bytes.len().next_multiple_of(8), 0);
        bytes
    }

    fn matrix(&self, name: &str, array: &Array) -> Vec<u8> {
        let (class, dimensions, contents) = match array {
            Array::Empty => return self.element(14, &[]),
            Array::Number(number) if f64::from(*number as u8) == *number => {
                (6, vec![1, 1], self.element(2, &[*number as u8]))
            }
            Array::Number(number) => (6, vec![1, 1], self.element(9, &self.ordered([number.to_le_bytes()]))),
            Array::Text(text) => {
                let units = self.ordered(text.encode_utf16().map(u16::to_le_bytes));
                (4, vec![1, units.len() / 2], self.element(4, &units))
            }
            Array::Singles(dimensions, values) => {
                (7, dimensions.clone(), self.element(7, &self.ordered(values.iter().map(|value| value.to_le_bytes()))))
            }
            Array::Cell(member) => (1, vec![1, 1], self.matrix("", member)),
            Array::Struct(fields, members) => {
                let names: String = fields.iter().map(|field| format!("{field:\0<16}")).collect();
                let mut contents = [self.element(5, &self.words(&[16])), self.element(1, names.as_bytes())].concat();
                contents.extend(members.iter().flatten().flat_map(|value| self.matrix("", value)));
                (2, vec![1, members.len()], contents)
            }
        };
        let header = [
            self.element(6, &self.words(&[class, 0])),
            self.element(5, &self.words(&dimensions)),
            self.element(1, name.as_bytes()),
        ];
        self.element(14, &[header.concat(), contents].concat())
    }
}

fn write_hdf5(path: &Path, variables: &[(&str, Array)]) {
    let file = hdf5::File::with_options().with_fcpl(|creation| creation.userblock(512)).create(path).unwrap();
    let referenced = file.create_group("#refs#").unwrap();
    variables.iter().for_each(|(name, array)| store(&file, &referenced, name, array));
}

fn store(group: &Group, referenced: &Group, name: &str, array: &Array) {
    fn shaped<T: hdf5::H5Type + Clone>(group: &Group, name: &str, shape: &[usize], values: Vec<T>) -> Dataset {
        put(group, name, &ArrayD::from_shape_vec(shape, values).unwrap())
    }
    let refer = |member: &Array| {
        let key = format!("{}-{}", name, referenced.len());
        store(referenced, referenced, &key, member);
        referenced.reference::<ObjectReference1>(&key).unwrap()
    };
    let (dataset, class) = match array {
        Array::Empty => {
            let dataset = put(group, name, &[0_u64, 0]);
            set(&dataset, "MATLAB_empty", 1_u8);
            (dataset, "double")
        }
        Array::Number(number) => (shaped(group, name, &[1, 1], vec![*number]), "double"),
        Array::Text(text) => {
            (shaped(group, name, &[text.encode_utf16().count(), 1], text.encode_utf16().collect()), "char")
        }
        Array::Singles(dimensions, values) => {
            (shaped(group, name, &dimensions.iter().rev().copied().collect::<Vec<_>>(), values.clone()), "single")
        }
        Array::Cell(member) => {
            let key = format!("{name}-member");
            store(referenced, referenced, &key, member);
            (references(group, name, &[referenced.reference(&key).unwrap()]), "cell")
        }
        Array::Struct(fields, members) => {
            let group = group.create_group(name).unwrap();
            for (index, field) in fields.iter().enumerate() {
                match &members[..] {
                    [only] => store(&group, referenced, field, &only[index]),
                    _ => drop(references(
                        &group,
                        field,
                        &members.iter().map(|member| refer(&member[index])).collect::<Vec<_>>(),
                    )),
                }
            }
            return;
        }
    };
    set_text(&dataset, "MATLAB_class", class);
}

fn references(group: &Group, name: &str, references: &[ObjectReference1]) -> Dataset {
    group.new_dataset_builder().with_data(references).create(name).unwrap()
}
