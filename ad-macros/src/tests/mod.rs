mod any_input;
mod snapshots;
