//! The constants of the engines and of the solvers' schedule.
