# The image that `cotrack deploy --to compose` and `--to swarm` run. From the source's root:
#   docker build -f deploy/Dockerfile -t cotrack .
ARG BASE=debian:bookworm-slim

FROM ${BASE} AS build
COPY scripts/packages/build*.txt /packages/
RUN apt-get update \
    && grep -hv '^#' /packages/*.txt | DEBIAN_FRONTEND=noninteractive \
        xargs apt-get install -y --no-install-recommends dpkg-dev file
COPY . /source
RUN cmake -S /source -B /build -G Ninja -DCOTRACK_TESTS=OFF -DCMAKE_INSTALL_PREFIX=/usr \
        -DCMAKE_BUILD_TYPE=None -DCMAKE_C_FLAGS=-O2 \
    && cmake --build /build --target package \
    && install -D -m 644 /build/cotrack_*.deb /image/cotrack.deb \
    && install -D /source/deploy/entrypoint /image/usr/local/bin/cotrack-entrypoint \
    && rm -r /build

FROM ${BASE}
COPY --from=build /image /
# A new volume takes the owner of the folder that it covers.
RUN apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends /cotrack.deb \
    && apt-get clean \
    && rm -r /cotrack.deb /var/lib/apt/lists/* \
    && useradd --uid 10001 --user-group --no-log-init --home-dir /results cotrack \
    && install -d -o cotrack -g cotrack /results
USER 10001:10001
WORKDIR /results
ENTRYPOINT ["cotrack-entrypoint"]
CMD ["cotrack", "--help"]
