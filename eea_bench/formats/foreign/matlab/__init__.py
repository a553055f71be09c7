"""MAT files, with their arrays oriented as MATLAB shows them."""
