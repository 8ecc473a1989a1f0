//! How much memory the process may take. An allocator promises more, and then the process is killed.

use std::sync::LazyLock;

/// The bytes of the machine, or of the tightest control group around the process.
static RESIDENT: LazyLock<usize> = LazyLock::new(|| or_unlimited(system::total()));
/// The bytes that the process may map, touched or not: `ulimit -v`.
static MAPPED: LazyLock<usize> = LazyLock::new(|| or_unlimited(system::address_space()));

fn or_unlimited(bytes: Option<u64>) -> usize {
    bytes.and_then(|bytes| bytes.try_into().ok()).unwrap_or(usize::MAX)
}

/// The bytes of the tightest limit.
pub(crate) fn total() -> usize {
    (*RESIDENT).min(*MAPPED)
}

/// Whether so many more bytes fit beside those that the process holds.
#[inline]
pub(crate) fn has_room(bytes: usize) -> bool {
    /// Less than this is not worth asking the system for.
    const MODEST_BYTES: usize = 1 << 23;
    bytes <= MODEST_BYTES || bytes <= room()
}

fn room() -> usize {
    let [resident, mapped] = system::held();
    RESIDENT.saturating_sub(resident).min(MAPPED.saturating_sub(mapped))
}

#[cfg(target_os = "linux")]
mod system {
    use std::fs;
    use std::path::{Path, PathBuf};

    pub fn total() -> Option<u64> {
        total_by(&|path| fs::read_to_string(path).ok())
    }

    pub fn address_space() -> Option<u64> {
        let limits = fs::read_to_string("/proc/self/limits").ok()?;
        number_after(&limits, "Max address space")
    }

    /// The bytes that are resident, and those that are mapped.
    pub fn held() -> [usize; 2] {
        let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
        ["RssAnon:", "VmSize:"].map(|key| kilobytes(&status, key).unwrap_or(0) as usize)
    }

    fn total_by(read: &dyn Fn(&Path) -> Option<String>) -> Option<u64> {
        let [memory, groups, mounts] = ["meminfo", "self/cgroup", "self/mountinfo"]
            .map(|name| read(&Path::new("/proc").join(name)).unwrap_or_default());
        let files = mounts.lines().flat_map(|mount| limit_files(mount, &groups)).flatten();
        let limits = files.filter_map(|file| read(&file)?.trim().parse().ok());
        limits.chain(kilobytes(&memory, "MemTotal:")).min()
    }

    /// If a mount holds the groups that limit memory, the files of ours and of each around it.
    fn limit_files(mount: &str, groups: &str) -> Option<Vec<PathBuf>> {
        let (place, kind) = mount.split_once(" - ")?;
        let (controller, file) = match kind.split(' ').collect::<Vec<_>>()[..] {
            ["cgroup2", ..] => ("", "memory.max"),
            ["cgroup", _, options] if options.split(',').any(|option| option == "memory") => {
                ("memory", "memory.limit_in_bytes")
            }
            _ => return None,
        };
        let group = groups.lines().find_map(|line| {
            let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
            controllers.split(',').any(|name| name == controller).then_some(Path::new(group))
        })?;
        // A container sees only the part of the tree below the mount's root.
        let [_, _, _, root, folder, ..] = place.split(' ').collect::<Vec<_>>()[..] else {
            return None;
        };
        let around = group.strip_prefix(root).unwrap_or(Path::new("")).ancestors();
        Some(around.map(|group| Path::new(folder).join(group).join(file)).collect())
    }

    /// The bytes in a line like `MemTotal: 4 kB`.
    fn kilobytes(text: &str, key: &str) -> Option<u64> {
        number_after(text, key).map(|count| count << 10)
    }

    fn number_after(text: &str, key: &str) -> Option<u64> {
        let line = text.lines().find_map(|line| line.strip_prefix(key))?;
        line.split_whitespace().next()?.parse().ok()
    }

    #[cfg(test)]
    mod tests {
        use super::*;

        fn total_with(groups: &str, mount: &str, limits: &[(&str, &str)]) -> Option<u64> {
            let machine = [
                ("/proc/meminfo", "MemTotal:  9000 kB\nMemFree: 1 kB\n"),
                ("/proc/self/cgroup", groups),
                ("/proc/self/mountinfo", mount),
            ];
            total_by(&|path| {
                let mut files = machine.iter().chain(limits);
                files.find(|file| Path::new(file.0) == path).map(|file| file.1.into())
            })
        }

        #[test]
        fn the_tightest_group_around_the_process_counts() {
            let unified = "42 32 0:39 / /groups rw shared:4 - cgroup2 cgroup2 rw";
            let job = [
                ("/groups/slurm/job/step/memory.max", "max\n"),
                ("/groups/slurm/job/memory.max", "5000\n"),
                ("/groups/slurm/memory.max", "7000\n"),
                ("/groups/other/memory.max", "1\n"),
            ];
            assert_eq!(total_with("0::/slurm/job/step\n", unified, &job), Some(5000));
            assert_eq!(total_with("0::/\n", unified, &job), Some(9000 << 10));
            let container = "36 32 0:33 /box /groups/memory rw - cgroup cgroup rw,cpu,memory";
            let limits = [("/groups/memory/job/memory.limit_in_bytes", "600\n")];
            assert_eq!(
                total_with("5:pids:/\n4:cpu,memory:/box/job\n", container, &limits),
                Some(600)
            );
        }

        #[test]
        fn memory_that_is_held_is_no_room() {
            let total = crate::memory::total();
            assert!(held()[0] > 0 && !crate::memory::has_room(total));
            assert!(crate::Matrix::zeros(crate::Field::new(7).unwrap(), total / 8, 1).is_err());
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    pub fn total() -> Option<u64> {
        let mut system = sysinfo::System::new();
        system.refresh_memory();
        Some(system.total_memory()).filter(|&bytes| bytes > 0)
    }

    pub fn address_space() -> Option<u64> {
        None
    }

    /// These systems page out what a process holds, and do not kill it.
    pub fn held() -> [usize; 2] {
        [0, 0]
    }
}
