// A GitHub on loopback, with one repository's releases and the files of others. Every request and every reply of its API is
// checked against GitHub's own description. As on GitHub, the web, the API, uploads and storage are four origins.
import { createHash } from "node:crypto";
import { buffer } from "node:stream/consumers";
import { expect, onTestFinished } from "vitest";
import { checkRequest, example } from "./github-description.js";
import { rangeOf, serve } from "./server.js";

export const TOKEN = "ghs_hunter2hunter2";
const REPO = "/repos/{owner}/{repo}";
const hash = (kind, bytes) => createHash(kind).update(bytes).digest("hex");
const NOT_FOUND = [404, { message: "Not Found" }];

export class GitHub {
  releases = [];
  /** The text of each file, by `owner/name/path`. */
  files = new Map();
  isPrivate = false;
  hasDigests = true;
  /** Each request of the API, such as "PATCH /repos/owner/acme/releases/1". */
  requests = [];
  /** Sees each request before and after it is carried out. It may return a reply in its place, or "drop". */
  intercept = () => undefined;
  problems = [];
  #nextId = 1;

  async start() {
    const listen = (answer) =>
      serve("", (request, response) => {
        answer
          .call(this, request, response)
          .catch((error) => this.problems.push(error.message) && response.writeHead(418).end());
        return true;
      });
    [this.web, this.api, this.uploads, this.storage] = await Promise.all(
      [this.#web, this.#api, this.#api, this.#storage].map(listen),
    );
    this.url = `${this.web.url}/owner/acme/releases`;
    this.env = { GITHUB_API_URL: this.api.url, GITHUB_SERVER_URL: this.web.url };
    onTestFinished(() => expect(this.problems).toEqual([]));
    return this;
  }

  addRelease({ make_latest = "true", ...fields }, files = {}) {
    const release = { id: this.#nextId++, draft: false, prerelease: false, assets: [], ...fields };
    for (const [name, bytes] of Object.entries(files))
      release.assets.push({ id: this.#nextId++, name, bytes: Buffer.from(bytes), state: "uploaded" });
    this.releases.unshift(release);
    if (make_latest === "true" && !release.draft && !release.prerelease) this.chosen = release;
    return release;
  }

  get latest() {
    const stable = this.releases.filter(({ draft, prerelease }) => !draft && !prerelease);
    return stable.includes(this.chosen) ? this.chosen : stable[0];
  }

  published(tag) {
    return this.releases.find(({ tag_name, draft }) => tag_name === tag && !draft);
  }

  /** What a user gets for a file of the release with this tag, or of the latest. */
  read(tag, name) {
    return this.#assetOf(tag === "latest" ? this.latest : this.published(tag), name)?.bytes.toString();
  }

  #assetOf(release, name) {
    return release?.assets.find((asset) => asset.name === name && asset.state === "uploaded");
  }

  async #web({ url }, response) {
    const [, tag, name] = /^\/owner\/acme\/releases\/(?:latest\/download|download\/([^/]+))\/([^/]+)$/.exec(url) ?? [];
    const asset = !this.isPrivate && this.#assetOf(tag ? this.published(tag) : this.latest, name);
    response.writeHead(asset ? 302 : 404, asset ? { location: `${this.storage.url}/${asset.id}` } : {}).end();
  }

  async #storage(request, response) {
    if (request.headers.authorization) throw new Error("a login has followed a redirect to another origin");
    const { bytes } = this.releases.flatMap(({ assets }) => assets).find(({ id }) => `/${id}` === request.url);
    const range = rangeOf(request, bytes.length);
    if (range) response.writeHead(206, { "content-range": `bytes ${range.start}-${range.end}/${bytes.length}` });
    response.end(range ? bytes.subarray(range.start, range.end + 1) : bytes);
  }

  async #api(request, response) {
    const { method, headers } = request;
    const { pathname, searchParams } = new URL(request.url, this.api.url);
    const bytes = await buffer(request).catch(() => undefined);
    if (!bytes) return;
    const line = `${method} ${pathname}`;
    this.requests.push(line);
    const patternOf = (template) =>
      new RegExp(
        `^${template
          .replace("{path}", "(.*)")
          .replace(/\{\w+_id\}/, "(\\d+)")
          .replace(/\{\w+\}/g, "([^/]+)")}$`,
      );
    const template = Object.keys(this.#routes).find((each) => patternOf(each).test(pathname));
    const [owner, repo, key] =
      patternOf(template ?? "")
        .exec(pathname)
        ?.slice(1)
        .map(decodeURIComponent) ?? [];
    const body = headers["content-type"] === "application/json" ? JSON.parse(bytes) : undefined;
    const checkReply = checkRequest(template ?? pathname, method, searchParams, body);
    if (!headers["user-agent"] || (bytes.length > 0 && !headers["content-length"]))
      throw new Error(`${line} lacks a header`);

    let reply =
      headers.authorization === `Bearer ${TOKEN}`
        ? await this.intercept(line, "before")
        : [401, { message: "Bad credentials" }];
    if (!reply) {
      reply = this.#routes[template][method]({
        repository: `${owner}/${repo}`,
        key,
        body,
        bytes,
        searchParams,
        headers,
      });
      checkReply(reply[0], reply[1]);
      reply = (await this.intercept(line, "after")) ?? reply;
    }
    if (reply === "drop") response.destroy();
    else response.writeHead(reply[0], reply[2]).end(reply[1] && JSON.stringify(reply[1]));
  }

  #showAsset({ id, name, bytes, state }) {
    const digest = this.hasDigests ? `sha256:${hash("sha256", bytes)}` : null;
    return {
      ...example("release-asset"),
      url: `${this.api.url}/repos/owner/acme/releases/assets/${id}`,
      id,
      name,
      state,
      size: bytes.length,
      digest,
    };
  }

  #show(release, status = 200) {
    if (!release) return NOT_FOUND;
    const upload_url = `${this.uploads.url}/repos/owner/acme/releases/${release.id}/assets{?name,label}`;
    return [
      status,
      { ...example("release"), ...release, upload_url, assets: release.assets.map((asset) => this.#showAsset(asset)) },
    ];
  }

  /** Pages are short here, so that every list has several. */
  #page(items, query) {
    const page = Number(query.get("page") ?? 1);
    const size = items.length > 10 ? Math.ceil(items.length / 2) : 6;
    const link =
      page * size < items.length ? { link: `<${this.api.url}/repositories/1/list?page=${page + 1}>; rel="next"` } : {};
    return [200, items.slice((page - 1) * size, page * size), link];
  }

  #byId = (id) => this.releases.find((release) => release.id === Number(id));
  #ownerOf = (id) => this.releases.find(({ assets }) => assets.some((asset) => asset.id === Number(id)));
  #asset = (id) => this.#ownerOf(id)?.assets.find((asset) => asset.id === Number(id));

  #entry(repository, path, type) {
    const text = this.files.get(`${repository}/${path}`) ?? "";
    const file = { ...example("content-file-response-if-content-is-a-file"), type, path, name: path.split("/").at(-1) };
    return {
      ...file,
      sha: hash("sha1", text),
      content: Buffer.from(text).toString("base64").replace(/.{60}/g, "$&\n"),
    };
  }

  #routes = {
    [REPO]: {
      GET: () => [
        200,
        {
          ...example("full-repository-default-response"),
          language: null,
          parent: undefined,
          source: undefined,
          template_repository: null,
          private: this.isPrivate,
        },
      ],
    },
    [`${REPO}/releases`]: {
      GET: ({ searchParams }) =>
        this.#page(
          this.releases.map((release) => this.#show(release)[1]),
          searchParams,
        ),
      // GitHub takes any number of drafts with one tag.
      POST: ({ body }) => this.#show(this.addRelease(body), 201),
    },
    [`${REPO}/releases/latest`]: { GET: () => this.#show(this.latest) },
    [`${REPO}/releases/tags/{tag}`]: { GET: ({ key }) => this.#show(this.published(key)) },
    [`${REPO}/releases/{release_id}`]: {
      PATCH: ({ key, body: { make_latest = "true", ...fields } }) => {
        const release = Object.assign(this.#byId(key), fields);
        if (make_latest === "true" && !release.draft && !release.prerelease) this.chosen = release;
        return this.#show(release);
      },
    },
    [`${REPO}/releases/{release_id}/assets`]: {
      GET: ({ key, searchParams }) =>
        this.#page(
          this.#byId(key).assets.map((asset) => this.#showAsset(asset)),
          searchParams,
        ),
      POST: ({ key, bytes, searchParams }) => {
        const [{ assets }, name] = [this.#byId(key), searchParams.get("name")];
        if (assets.some((asset) => asset.name === name))
          return [422, { message: "Validation Failed", errors: [{ field: "name", code: "already_exists" }] }];
        assets.push({ id: this.#nextId++, name, bytes, state: "uploaded" });
        return [201, this.#showAsset(assets.at(-1))];
      },
    },
    [`${REPO}/releases/assets/{asset_id}`]: {
      GET: ({ key, headers }) =>
        headers.accept === "application/octet-stream"
          ? [302, undefined, { location: `${this.storage.url}/${key}` }]
          : [200, this.#showAsset(this.#asset(key))],
      PATCH: ({ key, body }) => [200, this.#showAsset(Object.assign(this.#asset(key), body))],
      DELETE: ({ key }) => {
        if (!this.#asset(key)) return NOT_FOUND;
        const { assets } = this.#ownerOf(key);
        assets.splice(assets.indexOf(this.#asset(key)), 1);
        return [204];
      },
    },
    [`${REPO}/contents/{path}`]: {
      GET: ({ repository, key }) => {
        if (this.files.has(`${repository}/${key}`)) return [200, this.#entry(repository, key, "file")];
        const folder = key && `${key}/`;
        const below = [...this.files.keys()].flatMap((file) =>
          file.startsWith(`${repository}/${folder}`) ? [file.slice(`${repository}/${folder}`.length).split("/")] : [],
        );
        const types = new Map(below.map(([name, ...rest]) => [name, rest.length > 0 ? "dir" : "file"]));
        return types.size > 0
          ? [200, [...types].map(([name, type]) => this.#entry(repository, folder + name, type))]
          : NOT_FOUND;
      },
      PUT: ({ repository, key, body }) => {
        const old = this.files.get(`${repository}/${key}`);
        if (body.sha !== (old && hash("sha1", old))) return [409, { message: "the sha does not match" }];
        this.files.set(`${repository}/${key}`, Buffer.from(body.content, "base64").toString());
        return [old ? 200 : 201, example("file-commit-example-for-creating-a-file")];
      },
    },
  };
}
