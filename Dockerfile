FROM node:26-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN npm run build

FROM node:26-slim AS dependencies
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --omit=dev --ignore-scripts --no-audit --no-fund

FROM node:26-slim
ENV NODE_ENV=production HOST=0.0.0.0 HEALTH_PORT=3099
WORKDIR /app
COPY package.json openapi.yaml LICENSE ./
COPY examples examples
COPY --from=dependencies /app/node_modules node_modules
COPY --from=build /app/dist dist
# DATA_DIR, for `serve` with no REDIS_URL. Mount a volume here.
RUN mkdir .data && chown node .data
USER node
EXPOSE 3000
HEALTHCHECK --interval=10s --timeout=5s --start-period=10s CMD ["node", "dist/cli/main.js", "health"]
ENTRYPOINT ["node", "dist/cli/main.js"]
CMD ["serve"]
