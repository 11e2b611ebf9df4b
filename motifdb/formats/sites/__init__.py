"""Files of binding sites."""
