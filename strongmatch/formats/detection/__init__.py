"""The guess: proposes whatever a layout leaves out, from headings and cells. It reads no cohort."""
