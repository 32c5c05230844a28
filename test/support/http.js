// Requests to a server that a test has started.
import { request } from "node:http";
import { text } from "node:stream/consumers";

/** Unlike `fetch`, this sends the path and the headers as they are given. */
export function ask(url, { body, ...options } = {}) {
  return new Promise((resolve, reject) => {
    const answered = async (response) =>
      resolve({
        status: response.statusCode,
        headers: response.headers,
        body: await text(response),
      });
    request(url, options, answered).on("error", reject).end(body);
  });
}
