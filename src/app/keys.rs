//! Turns this frame's key presses into commands, in the order in which they were typed.

use egui::{Context, Event, Key, KeyboardShortcut, Modifiers};

use super::commands::{self, Command, ImportCommand};
use super::screen::Screen;

pub(super) fn take_commands(ctx: &Context, screen: Screen) -> Vec<Command> {
    let focus = if ctx.text_edit_focused() {
        Focus::Text
    } else if ctx.memory(|memory| memory.focused().is_some()) {
        Focus::Widget
    } else {
        Focus::Nothing
    };
    let mut typed = Vec::new();
    ctx.input_mut(|input| {
        input.events.retain(|event| {
            let &Event::Key { key, modifiers, repeat, pressed: true, .. } = event else { return true };
            let Some(command) = command_for(key, modifiers, screen).filter(|command| focus.allows(*command, key))
            else {
                return true;
            };
            if !repeat || command.repeats() {
                typed.push(command);
            }
            false
        });
    });
    typed
}

#[derive(Clone, Copy)]
enum Focus {
    Nothing,
    Widget,
    Text,
}

impl Focus {
    fn allows(self, command: Command, key: Key) -> bool {
        match self {
            Self::Nothing => true,
            _ if command == Command::Import(ImportCommand::GoOn) => false,
            _ if matches!(command, Command::Import(_)) => true,
            Self::Widget => !matches!(
                key,
                Key::ArrowLeft | Key::ArrowRight | Key::ArrowUp | Key::ArrowDown | Key::Space | Key::Enter
            ),
            Self::Text => {
                command.screen().is_none() && !matches!(command, Command::Edit(_)) && key != Key::Questionmark
            }
        }
    }
}

fn command_for(key: Key, held: Modifiers, screen: Screen) -> Option<Command> {
    // Many layouts need Shift, or Option on a Mac, to type a digit or a symbol, so those tell only other keys apart.
    let is_symbol = key.symbol_or_name().chars().count() == 1 && !key.symbol_or_name().starts_with(char::is_alphabetic);
    let is_arrow = matches!(key, Key::ArrowLeft | Key::ArrowRight | Key::ArrowUp | Key::ArrowDown);
    let counts = is_arrow || !is_symbol;
    let held = Modifiers { shift: held.shift && counts, alt: held.alt && counts, ..held };
    let matches = |shortcut: &KeyboardShortcut| shortcut.logical_key == key && held.matches_exact(shortcut.modifiers);
    commands::all()
        .find(|spec| spec.command.screen().is_none_or(|only| only == screen) && spec.keys.iter().any(matches))
        .map(|spec| spec.command)
}

/// A shortcut as the user's keyboard writes it.
pub(crate) fn describe(ctx: &Context, shortcut: &KeyboardShortcut) -> String {
    let key = match shortcut.logical_key {
        Key::ArrowLeft => "←",
        Key::ArrowRight => "→",
        Key::ArrowUp => "↑",
        Key::ArrowDown => "↓",
        Key::Escape => "Esc",
        other => other.symbol_or_name(),
    };
    match ctx.format_modifiers(shortcut.modifiers) {
        held if held.is_empty() => key.to_owned(),
        held => format!("{held}+{key}"),
    }
}
