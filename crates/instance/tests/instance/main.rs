mod bad_input;
mod generating;
mod importing;
mod obstacles;
mod round_trips;
mod saved_forms;
mod support;
mod varying;
