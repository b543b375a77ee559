FROM python:3.12-slim

# Liberation has the widths of Arial, Times and Courier. In a wider font an SVG's text is cut off.
RUN apt-get update && apt-get install -y --no-install-recommends fonts-liberation \
    && rm -rf /var/lib/apt/lists/*
RUN useradd --create-home --uid 1000 allocator && install -d -o allocator /data
COPY . /source
RUN pip install --no-cache-dir -c /source/requirements-dev.txt "/source[postgres,s3]"

USER allocator
WORKDIR /data
ENV ALLOCATOR_DATA_DIR=/data MALLOC_ARENA_MAX=1
# Compiled into the image, so that a new worker takes its first job at once.
RUN python -c "from allocation.packing import warm_up; warm_up()"

EXPOSE 8000
CMD ["ad-allocator", "serve", "--host", "0.0.0.0"]
