//! The variables of a MAT 5 file as a tree. As in MAT 7.3, a struct is a group and every array's axes are reversed.

use std::io::Read;

use super::Value;
use super::element::{self, Class, MATRIX, Matrix, Tag};
use super::v5::{HEADER_BYTES, Place, Variables};
use crate::error::Result;
use crate::import::formats::foreign::staging::{Staging, Stored, part};
use crate::progress::Progress;

const DEEPEST: usize = 8;
/// Cells and arrays of structs up to this size are searched for lists of single values.
const MOST_LIST_BYTES: u64 = 64 << 20;
/// Of those that hold arrays, so many members are listed, by their number from 1.
const MOST_MEMBERS: usize = 200;

pub(super) struct Stager<'a> {
    pub(super) variables: &'a Variables,
    pub(super) staging: &'a mut Staging,
    pub(super) progress: &'a Progress,
}

impl Stager<'_> {
    pub(super) fn put(&mut self, path: &str, place: Place, depth: usize) -> Result<()> {
        self.progress.check()?;
        let (variables, order) = (self.variables, self.variables.order);
        let header = variables.start(place, HEADER_BYTES)?;
        let matrix = Matrix::parse(&header, order).filter(|matrix| matrix.count() > 0);
        let Some(matrix) = matrix.filter(|_| depth <= DEEPEST && !self.staging.is_full()) else { return Ok(()) };
        let contents_at = place.offset + (header.len() - matrix.contents.rest.len()) as u64;
        match matrix.class {
            Class::Real => {
                let tag = Tag::parse(matrix.contents.rest, order);
                let Some((tag, number)) = tag.and_then(|tag| Some((tag, tag.number()?))) else { return Ok(()) };
                let values = Place { offset: contents_at + tag.data_offset, bytes: tag.data_bytes, ..place };
                let shape: Vec<usize> = matrix.dimensions.iter().rev().copied().collect();
                let stored = Stored { shape: &shape, number, order, is_first_axis_fastest: false };
                let bytes: &mut dyn Read = &mut variables.stream(values);
                self.staging.put_array(path, &stored, (bytes, variables.held(values)), self.progress)
            }
            Class::Char => self
                .staging
                .put_texts(path, &element::text_rows(&variables.start(place, MOST_LIST_BYTES as usize)?, order)),
            Class::Cell | Class::Struct => self.put_members(path, place, &matrix, contents_at, depth),
            Class::Other => {
                self.staging.leave_out(path, "sparse, complex or an object; save it as a full array of real numbers");
                Ok(())
            }
        }
    }

    fn put_members(&mut self, path: &str, place: Place, matrix: &Matrix, mut offset: u64, depth: usize) -> Result<()> {
        let fields: Vec<String> = match matrix.class {
            Class::Cell => vec![String::new()],
            _ => matrix.fields.iter().map(|field| format!("/{}", part(field))).collect(),
        };
        let is_one_struct = matrix.class == Class::Struct && matrix.count() == 1;
        let are_listed = if is_one_struct { vec![false; fields.len()] } else { self.put_lists(path, place, &fields)? };
        for member in 1..=matrix.count().min(MOST_MEMBERS) {
            for (field, &is_listed) in fields.iter().zip(&are_listed) {
                let next = self.variables.element(place.file, offset)?;
                let Some((tag, inner)) = next.filter(|(tag, _)| tag.data_type == MATRIX) else { return Ok(()) };
                offset += tag.next_offset;
                let path = if is_one_struct { format!("{path}{field}") } else { format!("{path}/{member}{field}") };
                if self.staging.is_full() || offset > place.offset + place.bytes + 8 {
                    return Ok(());
                } else if !is_listed {
                    self.put(&path, inner, depth + 1)?;
                }
            }
        }
        Ok(())
    }

    /// A field in which every member has one number or one text becomes a list. Says which fields did.
    fn put_lists(&mut self, path: &str, place: Place, fields: &[String]) -> Result<Vec<bool>> {
        let order = self.variables.order;
        let bytes = if place.bytes <= MOST_LIST_BYTES {
            self.variables.start(place, place.bytes as usize)?
        } else {
            Vec::new()
        };
        let mut columns = vec![Some(Vec::new()); fields.len()];
        let members = Matrix::parse(&bytes, order).into_iter().flat_map(|matrix| matrix.contents);
        for ((_, member), field) in members.zip((0..fields.len()).cycle()) {
            match (&mut columns[field], element::single_value(member, order)) {
                (Some(column), Some(value)) => column.push(value),
                (column, _) => *column = None,
            }
        }
        let mut are_listed = Vec::new();
        for (field, column) in fields.iter().zip(columns) {
            let values = column.unwrap_or_default();
            are_listed.push(!values.is_empty());
            let path = format!("{path}{field}");
            if self.staging.is_full() || values.iter().all(|value| *value == Value::Empty) {
                continue;
            } else if values.iter().any(|value| matches!(value, Value::Text(_))) {
                self.staging.put_texts(&path, &values.iter().map(Value::text).collect::<Vec<_>>())?;
            } else {
                self.staging
                    .put_list(&path, &values.iter().map(|it| it.number().unwrap_or(f64::NAN)).collect::<Vec<_>>())?;
            }
        }
        Ok(are_listed)
    }
}
