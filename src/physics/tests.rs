//! Physics against closed forms.
