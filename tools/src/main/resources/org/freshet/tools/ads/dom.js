// Builds elements. Strings become text nodes, so nothing in an ad is ever read as HTML.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.filter(Boolean));
  return node;
}

export function count(number, noun) {
  return `${number.toLocaleString('en')} ${noun}${number === 1 ? '' : 's'}`;
}

/** Makes a dialog's form run an action, and stay open with the message if that fails. */
export function onSubmit(dialog, action) {
  const form = dialog.querySelector('form');
  const error = dialog.querySelector('.error');
  const submit = dialog.querySelector('.primary');
  dialog.querySelector('.cancel').addEventListener('click', () => dialog.close());
  dialog.addEventListener('close', () => error.replaceChildren());
  form.addEventListener('submit', async (event) => {
    event.preventDefault();
    submit.disabled = true;
    try {
      await action(form);
    } catch (failure) {
      error.textContent = failure.message;
    } finally {
      submit.disabled = false;
      if (dialog.open) {
        submit.focus();
      }
    }
  });
}
