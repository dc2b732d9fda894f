"""One file a method or family. `contract` says what a method is, and `registry` lists them."""
