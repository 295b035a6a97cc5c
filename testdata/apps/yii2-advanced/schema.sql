-- The template has no other tables. Sessions and remember-me cookies carry auth_key.
create table migration (version varchar(180) primary key, apply_time int);
create table user (
  id int auto_increment primary key, username varchar(255) not null unique, auth_key varchar(32) not null, password_hash varchar(255) not null,
  password_reset_token varchar(255) unique, email varchar(255) not null unique, status smallint not null default 10,
  created_at int not null, updated_at int not null, verification_token varchar(255)) character set utf8 collate utf8_unicode_ci;

insert into migration values ('m000000_000000_base', 1767600000), ('m130524_201442_init', 1767600000),
  ('m190124_110200_add_verification_token_column_to_user_table', 1767600000);
-- status: 10 active, 9 not yet verified, 0 deleted.
insert into user values
  (1, 'ana', 'fed1af5bd30818e77d4f39e4c34e6249', '$2y$13$bfBQCrkLNs3fGVd2fc5sfOHbLQDPXWKd30KzzDvhvbSET3.lJ9sua', concat('39dbd0369f61ba1ba70f4207285b64a4', '_', unix_timestamp()), 'ana@example.com', 10, 1767600000, 1767600000, concat('e15e86026f3229158c4bb2a84f2e5254', '_1767600000')),
  (2, 'ben', '516e2c8e6060b0dcc4ed4df90c556d3f', '$2y$13$ixOaF3OHmtpNrsf.vyHSk.xstRxNJ6IENT4rCD3SNs0F9hnVusMEm', concat('283e01445613e2a803862bfb6d07acbb', '_', unix_timestamp()), 'ben@example.com', 10, 1767600000, 1767600000, concat('331dba30be66e95bc02815572906fd38', '_1767600000')),
  (3, 'cleo', '80a112c686c96356b3b86a402a7ad0b2', '$2y$13$li3OMVXqBpXYTLcoQKvoV.h.edIg.HRK0OrJan9uOMWEQWx6DVx16', null, 'cleo@example.com', 0, 1767600000, 1767600000, null),
  (4, 'dev', 'ab2da8fcaa81bec3e48c8029b562da82', '$2y$13$L0mdFJ11.K.LdEjj4BKYyuLsjFqieVyfwvdla4617BFaLzD7kPdmi', null, 'dev@example.com', 9, 1767600000, 1767600000, concat('26993a4b7c3f3464823595767c3f4b38', '_1767600000'));
