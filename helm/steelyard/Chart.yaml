apiVersion: v2
name: steelyard
description: Calibrates household microdata, with CPU and GPU pods that exist only while a job needs them
type: application
version: 0.1.0
appVersion: 0.1.0
# The Jobs need podFailurePolicy.
kubeVersion: '>=1.31.0-0'
keywords: [microsimulation, calibration, batch]
