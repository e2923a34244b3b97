// Talks to the app's server.

/** The reply's JSON. A failure is an Error whose message can be shown. */
export async function call(method, path, body) {
  const request = { method };
  if (body !== undefined) {
    request.headers = { 'Content-Type': 'application/json' };
    request.body = JSON.stringify(body);
  }
  let response;
  let reply;
  try {
    response = await fetch(`api/${path}`, request);
    reply = await response.json();
  } catch {
    throw new Error('The app does not answer. Is ./freshet ads still running?');
  }
  if (!response.ok) {
    throw new Error(reply.error);
  }
  return reply;
}

/** A chosen file as a data address, to show it by. */
export function readPhoto(file, maxBytes) {
  return new Promise((resolve, reject) => {
    if (file.size === 0) {
      reject(new Error('That file is empty.'));
    } else if (file.size > maxBytes) {
      reject(new Error(`A photo can be at most ${maxBytes / 1e6} MB.`));
    } else {
      const reader = new FileReader();
      reader.onload = () => resolve(reader.result);
      reader.onerror = () => reject(new Error('That file cannot be read.'));
      reader.readAsDataURL(file);
    }
  });
}

/** The base64 in a data address, to send. */
export const base64Of = (photo) => photo?.split(',').pop();

/** The address of an ad's photo, or undefined if it has none. */
export function photoOf(ad) {
  return ad.vectors.includes('photo_vector') ? `api/photo?id=${encodeURIComponent(ad.id)}` : undefined;
}
