//! The file in which block Wiedemann keeps its state. `docs/sparse.md` gives its layout.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::destination::Destination;
use crate::error::{Error, Result, fail};
use crate::sparse::message::{Cursor, Message};
use crate::sparse::wiedemann::Keeper;

const TITLE: &[u8] = b"modblas wiedemann checkpoint ";
const VERSION: &[u8] = b"1\n";
/// Savings are this far apart, and further if they would take over a 30th of the time.
const INTERVAL: Duration = Duration::from_secs(5);

pub(crate) struct Checkpoint {
    path: PathBuf,
    /// Of the modulus and the matrix.
    digest: u64,
    pub seed: u64,
    progress: Mutex<Progress>,
}

struct Progress {
    /// The key and the state of each pass.
    passes: Vec<(u64, Vec<u64>)>,
    due: Instant,
}

impl Checkpoint {
    /// Reads the file, or starts it if there is none. One that is for other work is left alone.
    pub fn open(path: &Path, digest: u64, seed: Option<u64>) -> Result<Self> {
        let progress = Progress { passes: Vec::new(), due: Instant::now() }.into();
        let mut checkpoint =
            Self { path: path.into(), digest, seed: seed.unwrap_or_else(rand::random), progress };
        let name = path.display();
        match File::open(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            Err(error) => fail!(Io, "cannot read the checkpoint {name}: {error}"),
            Ok(file) => {
                let words = read(file)
                    .map_err(|error| Error::new(error.kind(), format_args!("{name}: {error}")))?;
                let mut words = Cursor(&words);
                if words.word()? != digest {
                    fail!(
                        InvalidValue,
                        "the checkpoint {name} is for another matrix or modulus; name another file"
                    );
                }
                checkpoint.seed = words.word()?;
                if seed.is_some_and(|seed| seed != checkpoint.seed) {
                    fail!(
                        InvalidValue,
                        "the checkpoint {name} is for the seed {}; give that one, or none",
                        checkpoint.seed
                    );
                }
                while !words.0.is_empty() {
                    checkpoint.progress().passes.push((words.word()?, words.list()?.to_vec()));
                }
            }
        }
        // If the file cannot be written, that shows before the work.
        checkpoint.write(&mut checkpoint.progress())?;
        Ok(checkpoint)
    }

    fn progress(&self) -> MutexGuard<'_, Progress> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn write(&self, progress: &mut Progress) -> Result<()> {
        let (start, mut message) = (Instant::now(), Message::default());
        message.word(self.digest).word(self.seed);
        progress
            .passes
            .iter()
            .for_each(|(key, state)| _ = message.word(*key).list(state.iter().copied()));
        let mut bytes = [TITLE, VERSION].concat();
        bytes.extend(message.0.into_iter().flat_map(u64::to_le_bytes));
        bytes.extend(checksum(&bytes));
        let written = Destination::open_plain(&self.path)
            .and_then(|file| file.fill(|file| file.write_all(&bytes))?);
        progress.due = Instant::now() + INTERVAL.max(30 * start.elapsed());
        written.or_else(|error| {
            fail!(Io, "cannot write the checkpoint {}: {error}", self.path.display())
        })
    }
}

fn checksum(bytes: &[u8]) -> [u8; 4] {
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    crc.sum().to_le_bytes()
}

/// The words between the first line and the checksum.
fn read(mut file: File) -> Result<Vec<u64>> {
    let (mut bytes, first) = (Vec::new(), TITLE.len() + VERSION.len());
    let failed = |error| {
        Error::new(crate::ErrorKind::Io, format_args!("the checkpoint cannot be read: {error}"))
    };
    file.by_ref().take(first as u64).read_to_end(&mut bytes).map_err(failed)?;
    match bytes.strip_prefix(TITLE) {
        None => fail!(Parse, "this is no checkpoint of block Wiedemann; name another file"),
        Some(version) if !VERSION.starts_with(version) => fail!(
            Parse,
            "this checkpoint has a later version than 1; use the release that wrote it"
        ),
        Some(_) => file.read_to_end(&mut bytes).map_err(failed)?,
    };
    let whole = bytes.split_last_chunk().filter(|(body, sum)| checksum(body) == **sum);
    match whole.and_then(|(body, _)| body.get(first..)).map(<[u8]>::as_chunks) {
        Some((words @ [_, _, ..], [])) => {
            Ok(words.iter().map(|&word| u64::from_le_bytes(word)).collect())
        }
        _ => fail!(
            Parse,
            "the checkpoint is damaged, as its checksum shows; remove it to start again"
        ),
    }
}

impl Keeper for Checkpoint {
    fn find(&self, key: u64) -> Option<Vec<u64>> {
        self.progress().passes.iter().find(|pass| pass.0 == key).map(|pass| pass.1.clone())
    }

    fn is_due(&self) -> bool {
        Instant::now() >= self.progress().due
    }

    fn save(&self, key: u64, state: Vec<u64>) -> Result<()> {
        let mut progress = self.progress();
        progress.passes.retain(|pass| pass.0 != key);
        progress.passes.push((key, state));
        self.write(&mut progress)
    }
}
