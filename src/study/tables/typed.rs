//! Values that the user has typed for a table, kept in a log beside it so that the table itself is never written to.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Sheet;
use super::row_identity::{RowIdentity, find_rows};
use crate::error::{Error, Result};
use crate::files::{Journal, read_or_empty};

const VERSION: u32 = 1;

/// One line of the log. A later line for the same cell replaces an earlier one.
#[derive(Debug, Serialize, Deserialize)]
struct Line {
    version: u32,
    column: String,
    #[serde(flatten)]
    row: RowIdentity,
    /// `None` takes a value back.
    value: Option<String>,
}

/// Those for one column, by row.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct TypedValues {
    pub(crate) by_row: BTreeMap<usize, String>,
    pub(crate) notices: Vec<String>,
}

impl TypedValues {
    /// `NAME.csv.values.jsonl`
    pub(crate) fn path_for(table: &Path) -> PathBuf {
        table.with_added_extension("values.jsonl")
    }

    /// A cell that the table itself fills takes no typed value.
    pub(crate) fn read(sheet: &Sheet, column: usize) -> Result<Self> {
        let path = Self::path_for(&sheet.path);
        let bytes = read_or_empty(&path).map_err(|error| Error::io(&path, "read the typed values", &error))?;
        if bytes.is_empty() {
            return Ok(Self::default());
        }
        let (mut lines, mut damaged) = (Vec::new(), 0);
        for text in bytes.split(|&byte| byte == b'\n').filter(|line| !line.trim_ascii().is_empty()) {
            let Ok(line) = serde_json::from_slice::<Line>(text) else {
                damaged += 1;
                continue;
            };
            if line.version > VERSION {
                return Err(Error::new("the typed values were written by a newer Oddball", "update it").in_file(&path));
            }
            lines.extend((line.column == sheet.columns[column].name).then_some(line));
        }
        let rows = find_rows(sheet, column, &lines.iter().map(|line| &line.row).collect::<Vec<_>>());
        let (mut typed, mut strays) = (Self::default(), HashMap::new());
        for (line, row) in lines.into_iter().zip(rows) {
            match (row, line.value) {
                (Some(row), Some(value)) => drop(typed.by_row.insert(row, value)),
                (Some(row), None) => drop(typed.by_row.remove(&row)),
                (None, value) => drop(strays.insert(line.row.row_key, value)),
            }
        }
        typed.by_row.retain(|&row, _| sheet.columns[column].is_missing(row));
        let (name, strays) = (path.file_name().unwrap_or_default().display(), strays.into_values().flatten().count());
        typed.notices.extend((damaged > 0).then(|| format!("Lines of {name} that cannot be read: {damaged}.")));
        typed
            .notices
            .extend((strays > 0).then(|| format!("Values in {name} whose rows have changed since: {strays}.")));
        Ok(typed)
    }

    /// On `Ok` the line is on disk, and on `Err` no part of it is.
    pub(crate) fn append(sheet: &Sheet, column: usize, row: usize, value: Option<String>) -> Result<()> {
        let path = Self::path_for(&sheet.path);
        let (name, row) = (sheet.columns[column].name.clone(), RowIdentity::of(sheet, column, row));
        let line = serde_json::to_string(&Line { version: VERSION, column: name, row, value });
        let saved = line.map_err(Into::into).and_then(|line| Journal::append_to(&path, &line));
        saved.map_err(|error| Error::io(&path, "save the value", &error))
    }

    /// The sheet as if the values had been in it.
    pub(crate) fn fill(&self, mut sheet: Sheet, column: usize) -> Sheet {
        self.by_row.iter().for_each(|(&row, value)| sheet.columns[column].fill(row, value));
        let log = Self::path_for(&sheet.path);
        let (name, count) = (log.file_name().unwrap_or_default().display(), self.by_row.len());
        sheet.notices.extend((count > 0).then(|| format!("Values typed in the window, taken from {name}: {count}.")));
        sheet.notices.extend_from_slice(&self.notices);
        sheet
    }
}

impl Sheet {
    /// With whatever has been typed for the column of that name.
    pub(crate) fn with_typed_values(self, name: &str) -> Result<Self> {
        let column = self.column(name)?;
        Ok(TypedValues::read(&self, column)?.fill(self, column))
    }
}

#[cfg(test)]
mod tests {
    use std::fs::{self, File};
    use std::io::Write;

    use super::*;

    #[test]
    fn values_follow_their_rows_and_survive_a_torn_line() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("table.csv");
        let sheet_of = |text: &str| fs::write(&path, text).map(|()| Sheet::read(&path).unwrap()).unwrap();
        let sheet = sheet_of("x,y\n1.5,\n2.5,\n3.5,\n4.5,\n");
        for (row, value) in [(0, Some("10")), (1, Some("20")), (2, Some("30")), (1, None)] {
            TypedValues::append(&sheet, 1, row, value.map(String::from)).unwrap();
        }
        File::options().append(true).open(TypedValues::path_for(&path)).unwrap().write_all(b"\n{\"vers").unwrap();
        TypedValues::append(&sheet, 1, 3, Some("-0.4".into())).unwrap();
        let filled = sheet.with_typed_values("y").unwrap();
        assert_eq!(filled.columns[1].numbers().unwrap(), [Some(10.0), None, Some(30.0), Some(-0.4)]);
        assert!(filled.notices.iter().any(|notice| notice.contains("cannot be read: 1")));

        // Sorted, saved with decimal commas, one row changed and one filled in.
        let filled = sheet_of("x;y\n4,50;\n3,6;\n2,5;\n1,5;11\n").with_typed_values("y").unwrap();
        assert_eq!(filled.columns[1].numbers().unwrap(), [Some(-0.4), None, None, Some(11.0)]);
        assert!(filled.notices.iter().any(|notice| notice.contains("have changed since: 1")));
    }

    /// The column `y` of each of the `later` tables, with 10 and 30 typed for the first and third row of `first`.
    fn followed(first: &str, later: &[&str], is_released: bool) -> Vec<String> {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("table.csv");
        let sheet_of = |text: &str| fs::write(&path, text).map(|()| Sheet::read(&path).unwrap()).unwrap();
        let sheet = sheet_of(first);
        for (row, value) in [(0, "10"), (2, "30")] {
            TypedValues::append(&sheet, sheet.column("y").unwrap(), row, Some(value.into())).unwrap();
        }
        if is_released {
            let log = TypedValues::path_for(&path);
            let cut = |line: &str| {
                let mut line: serde_json::Map<_, _> = serde_json::from_str(line).unwrap();
                line.retain(|key, _| ["version", "column", "row", "row_key", "value"].contains(&&**key));
                format!("{}\n", serde_json::Value::Object(line))
            };
            fs::write(&log, fs::read_to_string(&log).unwrap().lines().map(cut).collect::<String>()).unwrap();
        }
        let typed = |text: &&str| {
            let filled = sheet_of(text).with_typed_values("y").unwrap();
            filled.columns[filled.column("y").unwrap()].cells.join("|")
        };
        later.iter().map(typed).collect()
    }

    const TABLE: &str = "who,a,b,y\nAnn,1.5,7,\nAnn,2.5,8,\nBo,3.5,9,\n";

    #[test]
    fn values_survive_added_columns_and_new_gaps_whichever_release_typed_them() {
        let later = [
            "who,a,b,y,c\nAnn,1.5,7,,4\nAnn,2.5,8,,5\nBo,3.5,9,,6\n",
            "who,c,d,a,b,y\nAnn,4,1,1.5,7,\nAnn,5,1,2.5,8,\nBo,6,1,3.5,9,\n",
            "who,a,b,y\nAnn,1.5,7,\nAnn,,8,\nBo,3.5,9,\n",
            "who,a,b,c,y\nAnn,1.5,7,4,\nAnn,NA,,5,\nBo,3.5,9,6,\n",
            "name,first,second,y\nAnn,1.5,7,\nAnn,2.5,8,\nBo,3.5,9,\n",
        ];
        for is_released in [false, true] {
            assert_eq!(followed(TABLE, &later, is_released), ["10||30"; 5], "{is_released}");
        }
    }

    #[test]
    fn values_survive_a_gap_in_their_own_row_and_columns_that_move_or_go() {
        let later = [
            "who,a,b,y\nBo,,9,\nAnn,2.5,8,\nAnn,1.5,,\n",
            "y,b,c,a,who\n,9,1,3.5,Bo\n,8,1,2.5,Ann\n,7,1,1.5,Ann\n",
            "who,b,y\nBo,9,\nAnn,8,\nAnn,7,\n",
            "who,a,b,y\nBo,3.5,9,\nAnn,lost,8,\nAnn,1.5,7,\n",
        ];
        assert_eq!(followed(TABLE, &later, false), ["30||10"; 4]);
        let gappy = "who,a,y\nAnn,1.5,\nAnn,,\nAnn,3.5,\n";
        assert_eq!(followed(gappy, &["who,a,y\nAnn,3.5,\nAnn,,\nAnn,1.5,\n"], false), ["30||10"]);
    }

    #[test]
    fn a_value_never_goes_to_a_row_that_only_its_gaps_make_alike() {
        let later = ["who,a,b,y\nAnn,,,\nAnn,2.5,8,\nBo,3.5,9.1,\n", "who,y\nAnn,\nAnn,\nBo,\n"];
        assert_eq!(followed(TABLE, &later, false), ["||"; 2]);
    }

    #[test]
    fn a_value_is_refused_while_another_window_saves_one() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("table.csv");
        fs::write(&path, "x,y\n1.5,\n2.5,\n").unwrap();
        let sheet = Sheet::read(&path).unwrap();
        let save = |row| TypedValues::append(&sheet, 1, row, Some("7".into()));
        save(0).unwrap();
        let other = Journal::take(&TypedValues::path_for(&path)).unwrap();
        assert!(save(1).unwrap_err().to_string().contains("another Oddball window"));
        assert_eq!(TypedValues::read(&sheet, 1).unwrap().by_row.len(), 1);
        drop(other);
        save(1).unwrap();
        assert_eq!(TypedValues::read(&sheet, 1).unwrap().by_row.len(), 2);
    }
}
