//! Opens the real window, or says what the machine lacks.

use std::panic::{self, AssertUnwindSafe};

use super::window::Window;
use super::workspace::Origin;
use crate::error::{Error, Result, panic_text};
use crate::files;

/// `without_window` names the commands that need none, for the message when there cannot be one.
pub(crate) fn launch(origin: Option<Origin>, without_window: &str) -> Result<()> {
    #[cfg(windows)]
    if super::console::close_if_own() {
        return run_window(origin, without_window).inspect_err(super::console::show);
    }
    run_window(origin, without_window)
}

fn run_window(origin: Option<Origin>, without_window: &str) -> Result<()> {
    let refuse = |cause: String, remedy: &str| {
        Error::new(cause, format!("{remedy}, or use the commands that need no window: {without_window}"))
    };
    let is_set = |name: &str| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    if cfg!(all(unix, not(target_os = "macos")))
        && !["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].into_iter().any(is_set)
    {
        let cause = "there is no display (neither DISPLAY nor WAYLAND_DISPLAY is set)";
        return Err(refuse(cause.into(), "run Oddball on a desktop"));
    }

    let data_dir = files::data_dir();
    let icon = eframe::icon_data::from_png_bytes(include_bytes!("../../assets/icon.png")).unwrap_or_default();
    let options = eframe::NativeOptions {
        viewport: egui::ViewportBuilder::default()
            .with_title("Oddball")
            .with_app_id("oddball")
            .with_icon(icon)
            .with_inner_size([1280.0, 720.0])
            .with_min_inner_size([800.0, 480.0]),
        persistence_path: Some(data_dir.join("window.ron")),
        ..Default::default()
    };

    // The windowing libraries panic when a system library is absent, which deserves a sentence and no backtrace.
    let usual_hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| {
        let create: eframe::AppCreator<'_> = Box::new(|creation| {
            panic::set_hook(usual_hook);
            let mut window = Window::new(&creation.egui_ctx, data_dir, origin);
            window.watch_for_crashes();
            Ok(Box::new(window))
        });
        eframe::run_native("Oddball", options, create)
    }));
    match outcome {
        Ok(Ok(())) => Ok(()),
        Ok(Err(error @ (eframe::Error::Winit(_) | eframe::Error::WinitEventLoop(_)))) => Err(refuse(
            format!("the display could not be opened ({})", last_clause(&error.to_string())),
            "check DISPLAY and that the X11 or Wayland libraries are installed",
        )),
        Ok(Err(error)) => Err(refuse(
            format!("OpenGL 2 or later is missing ({})", last_clause(&error.to_string())),
            if cfg!(target_os = "linux") {
                "install a graphics driver (on Debian, libgl1 and libgl1-mesa-dri)"
            } else {
                "install the graphics card's driver"
            },
        )),
        Err(panic) => Err(refuse(
            format!("the window stopped ({})", panic_text(&*panic)),
            "install what is named, if anything, and start again (every answer given is saved)",
        )),
    }
}

/// The libraries put their own source paths ahead of the reason.
fn last_clause(message: &str) -> &str {
    message.rsplit(": ").next().unwrap_or(message)
}
