//! No test here opens a socket: the sources are scripted.

mod presenting;
mod recording;
mod second_pass;
