//! Oddball is a console program on Windows, so that a shell waits for its commands and gets their output. Started from
//! Explorer it is given a console of its own, which would stand empty behind the window.

#![allow(unsafe_code)]

use windows_sys::Win32::System::Console::{
    FreeConsole, GetConsoleProcessList, STD_ERROR_HANDLE, STD_INPUT_HANDLE, STD_OUTPUT_HANDLE, SetStdHandle,
};

use crate::error::Error;

/// Closes the console if no shell shares it, and says whether it did.
pub(super) fn close_if_own() -> bool {
    let mut process_ids = [0; 2];
    // SAFETY: the buffer is as long as is said, and the other calls take no memory.
    unsafe {
        let is_own = GetConsoleProcessList(process_ids.as_mut_ptr(), process_ids.len() as u32) == 1;
        if is_own {
            // The handles close with the console, and a file that is opened later could get the same number.
            for stream in [STD_INPUT_HANDLE, STD_OUTPUT_HANDLE, STD_ERROR_HANDLE] {
                SetStdHandle(stream, std::ptr::null_mut());
            }
            FreeConsole();
        }
        is_own
    }
}

/// For an error that has no console left to be printed in.
pub(super) fn show(error: &Error) {
    let dialog = rfd::MessageDialog::new().set_title("Oddball").set_level(rfd::MessageLevel::Error);
    dialog.set_description(error.to_string()).show();
}
