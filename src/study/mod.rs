//! Questions put to a whole session: how well do the models do, and how do the trials rank?
