"""The epidemic around the site: one sentence, then Rt, then the papers' scenarios."""
