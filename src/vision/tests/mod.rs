mod caching;
mod installing;
mod network;
