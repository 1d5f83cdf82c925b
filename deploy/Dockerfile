# Build it from the repository's root: docker build -f deploy/Dockerfile -t mergerlab .
FROM golang:1.26-bookworm AS build
RUN apt-get update && apt-get install -y --no-install-recommends cadical
WORKDIR /src
COPY . .
RUN deploy/rootfs /rootfs

FROM scratch
COPY --from=build /rootfs /
ENV PATH=/bin XDG_DATA_HOME=/data
USER 65532:65532
ENTRYPOINT ["/bin/mergerlab"]
CMD ["--help"]
