//! What a screen is given for one frame.

use super::actions::Action;
use super::jobs::Jobs;
use super::workspace::Workspace;

pub(crate) struct Scene<'a> {
    pub(crate) work: &'a Workspace,
    pub(crate) jobs: &'a Jobs,
    pub(crate) actions: &'a mut Vec<Action>,
}
