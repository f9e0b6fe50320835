//! Writing files whole or not at all.

use std::io::Write;
use std::path::Path;

use crate::Error;

/// Writes a file whole or not at all, replacing an earlier one. Shared with the command; no part of the API.
#[doc(hidden)]
pub fn write_file(path: &Path, content: impl AsRef<[u8]>) -> Result<(), Error> {
    let write = || {
        let mut builder = tempfile::Builder::new();
        // A temporary file is private by default; this leaves the choice to the umask, as for any file.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder)?;
        let mut file = builder.prefix(".lineplan-").tempfile_in(folder)?;
        file.as_file_mut().write_all(content.as_ref())?;
        file.as_file().sync_all()?;
        file.persist(path).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(|error| Error::System(format!("cannot write {}: {error}", path.display())))
}

/// Writes `files` into a folder that is new or empty, all of them or none.
pub(super) fn write_folder(folder: &Path, files: &[(&str, String)]) -> Result<(), Error> {
    let existed = folder.exists();
    if existed && !folder.read_dir().is_ok_and(|mut entries| entries.next().is_none()) {
        return Err(Error::Input(format!("{} exists already: name a new or empty folder", folder.display())));
    }
    let written = files.iter().try_for_each(|(name, content)| write_file(&folder.join(name), content));
    if written.is_err() {
        for (name, _) in files {
            let path = folder.join(name);
            let _ = std::fs::remove_file(&path);
            let _ = path.parent().filter(|parent| *parent != folder).map(std::fs::remove_dir);
        }
        if !existed {
            let _ = std::fs::remove_dir(folder);
        }
    }
    written
}

/// Whether a cell could be taken for a formula, a comment or a quotation, after any apostrophes.
pub(super) fn needs_apostrophe(cell: &str) -> bool {
    cell.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '#', '"'])
}

/// A table as CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe, which reading drops.
pub(crate) fn csv_text(header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let as_text =
        |cell: String| if needs_apostrophe(&cell) && cell.parse::<f64>().is_err() { format!("'{cell}") } else { cell };
    let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
    // Writing to memory cannot fail.
    let _ = writer.write_record(header);
    for row in rows {
        let _ = writer.write_record(row.into_iter().map(as_text));
    }
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}
