# Procedures on the pilot data of classifiers.py: 16 models, each right or wrong on 900 images.
defaults: [/grid/recorded@_here_, _self_]
table: classifiers.csv
