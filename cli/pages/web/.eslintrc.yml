# The pages' scripts. Each names the globals that it takes from the others, and those it gives.
root: true
extends: eslint:recommended
env: {browser: true, es6: true}
parserOptions: {ecmaVersion: 2019}
rules:
  eqeqeq: error
  max-len: [error, 100]
  no-shadow: error
  no-var: error
  prefer-const: [error, {destructuring: all}]
  quotes: [error, double]
  semi: error
  # Text from a scenario or a node must never be parsed as markup.
  no-restricted-properties:
    [error, {property: innerHTML}, {property: outerHTML}, {property: insertAdjacentHTML}]
