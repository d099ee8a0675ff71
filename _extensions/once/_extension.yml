# An extension, and not a setting of _quarto.yml, so that a Quarto without engines passes it over.
title: Run each chapter once
version: 1.0.0
contributes:
  engines:
    - path: engine.js
