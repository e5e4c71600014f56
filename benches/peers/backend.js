/**
 * Answers 200 only to the plaintext, so that a login's status shows that the proxy opened it.
 * @param {{
 *   requestText: string,
 *   variables: Record<string, string>,
 *   return: (status: number, body: string) => void,
 * }} request
 */
function check(request) {
  const opened = request.requestText.includes(`assword":"${request.variables.password}"`);
  request.return(opened ? 200 : 401, '{"data":{"type":"authentication.session","attributes":{}}}');
}

export default { check };
