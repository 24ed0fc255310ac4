// The three methods of EventEmitter that Commander uses. On Bun, node:events takes longer to load than Commander to parse.
exports.EventEmitter = class EventEmitter {
  #listeners = new Map();

  on(event, listener) {
    this.#listeners.set(event, [...(this.#listeners.get(event) ?? []), listener]);
    return this;
  }

  emit(event, ...args) {
    for (const listener of this.#listeners.get(event) ?? []) listener.apply(this, args);
    return this.#listeners.has(event);
  }

  listenerCount(event) {
    return this.#listeners.get(event)?.length ?? 0;
  }
};
