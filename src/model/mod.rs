//! The classifiers, one to a file, and the committees that join them.
