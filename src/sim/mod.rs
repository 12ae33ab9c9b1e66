//! Channel models and scenes.
