const js = require("@eslint/js");

// The type checker knows which names are defined.
module.exports = [js.configs.recommended, { languageOptions: { sourceType: "commonjs" }, rules: { "no-undef": "off" } }];
