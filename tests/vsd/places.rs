//! Reductions over volumes and surfaces, and forces, against closed forms.
