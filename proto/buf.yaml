version: v2
lint:
  use: [STANDARD]
  # The health protocol's names are not ours to choose.
  ignore: [grpc]
breaking:
  use: [FILE]
