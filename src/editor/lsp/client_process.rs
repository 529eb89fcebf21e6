//! The editor's process, which the server must not outlive.

use sysinfo::{Pid, ProcessRefreshKind, ProcessStatus, ProcessesToUpdate, System};

pub(super) struct ClientProcess(Pid);

impl ClientProcess {
    /// `None` if there is no such process here, as when the server runs in a container.
    pub fn find(id: u32) -> Option<Self> {
        Some(Self(Pid::from_u32(id))).filter(|process| !process.has_ended())
    }

    pub fn has_ended(&self) -> bool {
        let Ok(mut system) = System::new() else { return true };
        let (only, remove_dead_processes) = (ProcessesToUpdate::Some(&[self.0]), true);
        let details = ProcessRefreshKind::nothing();
        system.refresh_processes_specifics(only, remove_dead_processes, details);
        system.process(self.0).is_none_or(|process| process.status() == ProcessStatus::Zombie)
    }
}
