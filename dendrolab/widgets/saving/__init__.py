"""Work that is saved at every change, which the editor and the builder share."""
