//! What an HDF5 file holds, as a list in which the user can point.

use std::path::Path;

use hdf5::types::TypeDescriptor;
use hdf5::{Group, IndexType, IterationCursor, IterationOrder, LinkType, Location, LocationToken, LocationType};

use super::Arrays;
use crate::error::Result;
use crate::import::Format;
use crate::progress::Progress;
use crate::session::hdf::Entry;

const MOST_NODES: usize = 5000;
/// So that one crowded group cannot hide the rest of the file.
const MOST_MEMBERS: usize = 500;
const MOST_ATTRIBUTES: usize = 100;
const DEEPEST: usize = 24;
const PREVIEW_SOURCE_BYTES: usize = 1 << 16;
const PREVIEW_VALUES: usize = 6;
const PREVIEW_LETTERS: usize = 60;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Hdf5Node {
    /// As [`Hdf5Paths`](crate::import::Hdf5Paths) takes it: `/group/dataset` or `/group@attribute`.
    pub(crate) path: String,
    /// The last part of the path.
    pub(crate) name: String,
    /// 0 for what the root holds.
    pub(crate) depth: usize,
    pub(crate) kind: Hdf5NodeKind,
    /// Empty for a group and for a single value.
    pub(crate) shape: Vec<usize>,
    pub(crate) values: Hdf5Values,
    /// Such as "32-bit floats", "text" or "group".
    pub(crate) type_words: String,
    /// The first values of a short list, or what was left out of a group.
    pub(crate) preview: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hdf5NodeKind {
    Group,
    Dataset,
    Attribute,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hdf5Values {
    Numbers,
    Text,
    /// Nothing that can be imported: a group, a link, records or an empty entry.
    Unusable,
}

impl Hdf5Node {
    pub(crate) fn count(&self) -> usize {
        self.shape.iter().fold(1, |count, &length| count.saturating_mul(length))
    }

    /// The axes that are longer than one.
    pub(crate) fn dimensions(&self) -> usize {
        self.shape.iter().filter(|&&length| length > 1).count()
    }
}

/// Every entry, each followed by its attributes and members. Links are listed but not followed.
pub(crate) fn hdf5_tree(path: &Path, format: Format, progress: &Progress) -> Result<Vec<Hdf5Node>> {
    Ok(of_arrays(&Arrays::open(path, format, progress)?))
}

pub(super) fn of_arrays(arrays: &Arrays) -> Vec<Hdf5Node> {
    let file = arrays.file();
    let mut walk = Walk { nodes: Vec::new(), seen: file.loc_info().iter().map(|root| root.token).collect() };
    walk.attributes(file, "/", 0);
    walk.members(file, "", 0);
    for (path, why) in arrays.unread() {
        let at = walk.push(path, &path[1..], 0, Hdf5NodeKind::Dataset, "not readable");
        walk.nodes[at].preview = Some(format!("It is {why}"));
    }
    walk.nodes
}

struct Walk {
    nodes: Vec<Hdf5Node>,
    /// Hard links can form cycles.
    seen: Vec<LocationToken>,
}

impl Walk {
    fn push(&mut self, path: &str, name: &str, depth: usize, kind: Hdf5NodeKind, words: &str) -> usize {
        self.nodes.push(Hdf5Node {
            path: path.to_owned(),
            name: name.to_owned(),
            depth,
            kind,
            shape: Vec::new(),
            values: Hdf5Values::Unusable,
            type_words: words.to_owned(),
            preview: None,
        });
        self.nodes.len() - 1
    }

    fn push_entry(&mut self, path: &str, name: &str, depth: usize, kind: Hdf5NodeKind, entry: Result<Option<Entry>>) {
        let at = self.push(path, name, depth, kind, if entry.is_ok() { "empty" } else { "damaged" });
        if let Ok(Some(entry)) = entry {
            let node = &mut self.nodes[at];
            (node.values, node.type_words) = describe(&entry);
            node.preview = preview(&entry);
            node.shape = entry.shape;
        }
    }

    fn attributes(&mut self, owner: &Location, owner_path: &str, depth: usize) {
        let keys = owner.attr_names().unwrap_or_default();
        let room = MOST_NODES.saturating_sub(self.nodes.len()).min(MOST_ATTRIBUTES);
        for key in keys.iter().filter(|key| !key.starts_with("MATLAB_")).take(room) {
            let entry = Entry::attribute(owner, key);
            self.push_entry(&format!("{owner_path}@{key}"), key, depth, Hdf5NodeKind::Attribute, entry);
        }
    }

    /// Whether all of them were listed.
    fn members(&mut self, group: &Group, group_path: &str, depth: usize) -> bool {
        if depth >= DEEPEST {
            return false;
        }
        let mut links = Vec::new();
        let start = IterationCursor::start(IndexType::default(), IterationOrder::default());
        let stopped = group.iter_visit_from(start, |name, link| {
            links.push((name.to_owned(), link.link_type));
            Ok((links.len() >= MOST_MEMBERS).then_some(()))
        });
        links.sort_by(|first, second| first.0.cmp(&second.0));
        // MATLAB keeps the contents of cells under names such as #refs#.
        for (name, link_type) in links.iter().filter(|(name, _)| !(name.starts_with('#') && name.ends_with('#'))) {
            if self.nodes.len() >= MOST_NODES {
                return false;
            }
            self.member(group, &format!("{group_path}/{name}"), name, *link_type, depth);
        }
        matches!(stopped, Ok(None))
    }

    fn member(&mut self, parent: &Group, path: &str, name: &str, link_type: LinkType, depth: usize) {
        if link_type != LinkType::Hard {
            let words = if link_type == LinkType::Soft { "link" } else { "link to another file" };
            self.push(path, name, depth, Hdf5NodeKind::Dataset, words);
        } else if parent.loc_type_by_name(name).is_ok_and(|kind| kind == LocationType::Group) {
            let at = self.push(path, name, depth, Hdf5NodeKind::Group, "group");
            let Ok((token, group)) = parent.group(name).and_then(|group| Ok((group.loc_info()?.token, group))) else {
                self.nodes[at].type_words = "damaged".into();
                return;
            };
            if self.seen.contains(&token) {
                self.nodes[at].preview = Some("listed above under another name".into());
                return;
            }
            self.seen.push(token);
            self.attributes(&group, path, depth + 1);
            if !self.members(&group, path, depth + 1) {
                self.nodes[at].preview = Some("not all of it is listed".into());
            }
        } else if let Ok(dataset) = parent.dataset(name) {
            self.push_entry(path, name, depth, Hdf5NodeKind::Dataset, Entry::of_dataset(path, dataset.clone()));
            self.attributes(&dataset, path, depth + 1);
        }
    }
}

fn describe(entry: &Entry) -> (Hdf5Values, String) {
    use TypeDescriptor as Stored;
    let numbers = |kind: &str| (Hdf5Values::Numbers, format!("{}-bit {kind}", entry.value_bytes().saturating_mul(8)));
    match entry.stored_type() {
        _ if entry.is_text() => (Hdf5Values::Text, "text".into()),
        Some(Stored::Float(_)) => numbers("floats"),
        Some(Stored::Integer(_) | Stored::Unsigned(_) | Stored::Enum(_)) => numbers("integers"),
        Some(Stored::Boolean) => (Hdf5Values::Numbers, "true or false".into()),
        Some(Stored::Reference(_)) => (Hdf5Values::Unusable, "references".into()),
        Some(Stored::Compound(_)) => (Hdf5Values::Unusable, "records".into()),
        _ => (Hdf5Values::Unusable, "values of another type".into()),
    }
}

fn preview(entry: &Entry) -> Option<String> {
    let is_cells = matches!(entry.stored_type(), Some(TypeDescriptor::Reference(_)));
    // Each cell is an entry of its own, and dear to open.
    let value_bytes = if is_cells { 256 } else { entry.value_bytes() };
    if entry.count().saturating_mul(value_bytes) > PREVIEW_SOURCE_BYTES {
        return None;
    }
    entry.check_written().ok()?;
    let texts = entry.texts().ok()?;
    let shorten = |text: &String| match text.parse::<f64>() {
        Ok(number) if text.len() > 9 => format!("{number:.5e}").parse::<f64>().unwrap_or(number).to_string(),
        _ => text.replace(char::is_control, " "),
    };
    let all = texts.iter().take(PREVIEW_VALUES).map(shorten).collect::<Vec<_>>().join(", ");
    let shown: String = all.chars().take(PREVIEW_LETTERS).collect();
    Some(if shown.len() < all.len() || texts.len() > PREVIEW_VALUES { shown + "…" } else { shown })
}
